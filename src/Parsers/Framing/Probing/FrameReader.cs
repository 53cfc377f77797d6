using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing.Probing;

/// <summary>
/// Tries records at given offsets of an input. Its answers do not depend on how much of the input is in memory.
/// </summary>
internal sealed class FrameReader(ReadPlan plan, FramedInput input)
{
    /// <summary>What a record may see after its own end: a terminator that it leaves for the next.</summary>
    public const int LookAheadBytes = 64;

    private const int FirstReachBytes = 1024;
    private const int StepBytes = 1 << 20;

    private readonly int _maxRecordBytes = plan.Options.Limits.MaxRecordBytes;
    private readonly RecordArea _area = input.Area;
    private long _messageEnd = long.MaxValue;
    private bool _hasSeenDamage;

    /// <summary>The working memory of the thread that is framing.</summary>
    public RecordProbe Probe { get; private set; } = null!;

    public RecordCursor Cursor => Probe.Cursor;

    public InputWindow Window { get; } =
        new(input.Bytes, input.Area.Stream.End, plan.Options.Limits.MaxRecordBytes + (2L * StepBytes));

    /// <summary>Where an earlier batch starts. No record reaches past it.</summary>
    public long Until { get; set; } = long.MaxValue;

    /// <summary>The area of the message that is being framed, if the input is a series of messages.</summary>
    public RecordArea? Message { get; private set; }

    /// <summary>No record reaches past this, whatever bytes follow.</summary>
    public long Stop => Math.Min(Until, _messageEnd);

    /// <summary>Set when an answer rested on the end of an input that may still grow.</summary>
    public bool RanDry { get; set; }

    /// <summary>
    /// The bytes that guesses may still examine beyond their first few. It keeps a search through false starts linear.
    /// </summary>
    public long Credit { get; set; } = 4L * plan.Options.Limits.MaxRecordBytes;

    /// <summary>Takes the working memory for one batch.</summary>
    public void Use(RecordProbe probe)
    {
        Probe = probe;
        Cursor.IndexesChecksums = _hasSeenDamage;
    }

    public void NoteDamage()
    {
        _hasSeenDamage = true;
        Cursor.IndexesChecksums = true;
    }

    /// <summary>Whether the input, or the message that is being framed, ends at an offset.</summary>
    public bool IsEnd(long offset) => offset >= _messageEnd || IsInputEnd(offset);

    public bool IsInputEnd(long offset) => offset >= Until || Window.Cover(offset, offset + 1).IsEmpty;

    /// <summary>From now on, reads as if the input ended with this message.</summary>
    public void Enter(InputMessage message)
    {
        var end = Math.Min(message.End, _area.Stream.End ?? long.MaxValue);
        if (end != _messageEnd)
        {
            _messageEnd = end;
            Message = _area.Within(new MessageSource(_area.Stream.Source, end), message.Start);
        }
    }

    /// <summary>The end of the record at a place, if it passes the framer's checks.</summary>
    public long? Skim(Checkpoint at, bool isGuess = false) =>
        Try(plan.Skim.Fastest, at, isGuess).IsGood() ? Cursor.Offset : null;

    /// <summary>Reads the valid record at a place, and says whether it satisfies <c>repeat-until</c>.</summary>
    public bool EndsRecords(Checkpoint at) => Try(plan.Skim.Fastest, at, isGuess: false) == ReadStatus.Ended;

    /// <summary>
    /// The end of the record that is guessed to be at a place, if it keeps to the <c>-usual</c> rules too.
    /// </summary>
    public long? SkimUsual(Checkpoint at) =>
        Try(plan.SkimUsual.Fastest, at, isGuess: true).IsGood() ? Cursor.Offset : null;

    /// <summary>
    /// The place after that record, with the state that it would leave. The next record may need that to be read.
    /// </summary>
    public Checkpoint? PassUsual(Checkpoint at) =>
        SkimUsual(at) is { } end ? at.Next(end) with { Context = Cursor.Position.Context } : null;

    /// <summary>
    /// Whether the record at a place passes its checks as far as it goes, and the input ends inside it.
    /// </summary>
    public bool IsCutShort(Checkpoint at, bool isUsual)
    {
        // Compiled code wants a whole run of fields before it checks one, so the interpreter has the last word.
        var decoders = isUsual ? plan.SkimUsual : plan.Skim;
        return !input.IsExcerpt
            && Try(decoders.Fastest, at, isGuess: true) == ReadStatus.Short
            && Try(decoders.Interpreted, at, isGuess: true) == ReadStatus.Short
            && Cursor.NeededEnd - at.Offset <= _maxRecordBytes;
    }

    /// <summary>Where the record at a place says that it ends, if the input reaches that far.</summary>
    public long? Measure(Checkpoint at) => Try(plan.Measure.Fastest, at, isGuess: true).IsGood() ? Cursor.Offset : null;

    /// <summary>The same for a record past the size limit, which is not read but only stepped over.</summary>
    public long? MeasureOversized(Checkpoint at)
    {
        var stream = _area.Stream.Fork(at.Offset);
        var mode = new ReadMode { Opaque = plan.Frames.SizedFields, SkipsChecks = true };
        var interpreter = new Interpreter(plan.Options.Limits, mode);
        try
        {
            interpreter.StartRecord(stream);
            interpreter.ReadItem(_area.PlaceOf(at.Index), stream);
            return stream.Offset > at.Offset && stream.Offset <= Stop ? stream.Offset : null;
        }
        catch (DataException failure)
        {
            RanDry |= !input.IsComplete && failure.NeededEnd is not null;
            return null;
        }
    }

    /// <summary>
    /// Reads usual records from a place until one starts at or after <paramref name="stop"/>. The cursor says how far
    /// it got.
    /// </summary>
    public ReadStatus SkimMany(Checkpoint from, long stop, out long lastStart)
    {
        Window.Cover(from.Offset, stop + FirstReachBytes);
        var status = Try(plan.SkimUsual.Fastest, from, isGuess: false);
        lastStart = from.Offset;
        if (status != ReadStatus.Stopped)
        {
            return status;
        }

        // What stops this faster pass is looked at properly, as the first record of the next call.
        Show(Until);
        Cursor.StopOffset = Math.Min(stop, Cursor.VisibleEnd);
        Cursor.StopIndex = _area.Count;
        status = plan.SkimUsual.Fastest(Cursor);
        lastStart = Cursor.LastStart;
        return status == ReadStatus.Ended ? status : ReadStatus.Stopped;
    }

    /// <summary>The place of one of the records that <see cref="SkimMany"/> has passed, with its context.</summary>
    public Checkpoint SkimAgain(Checkpoint from, long offset)
    {
        while (from.Offset < offset && SkimMany(from, offset, out _).IsGood())
        {
            from = Cursor.Position;
        }

        return from;
    }

    /// <summary>
    /// The next offset from which the given bytes stand <paramref name="ahead"/> bytes on; else the end, or
    /// <paramref name="before"/>.
    /// </summary>
    public (long Offset, bool IsFound) Find(ReadOnlySpan<byte> mark, int ahead, long from, long before)
    {
        before = Math.Min(before, Stop);
        for (var step = 256; from < before; step = Math.Min(2 * step, StepBytes))
        {
            var wanted = (int)Math.Min(step, before - from) + ahead + Math.Max(mark.Length, 1) - 1;
            var bytes = Window.Cover(from, from + wanted);
            var found = mark.IsEmpty || bytes.Length < ahead ? -1 : bytes[ahead..].IndexOf(mark);
            if (found >= 0)
            {
                return (from + found, true);
            }

            if (bytes.Length < wanted)
            {
                return (Math.Min(from + bytes.Length, before), false);
            }

            from += Math.Min(step, before - from);
            LetGoBefore(from);
        }

        return (before, false);
    }

    /// <summary>
    /// Passes over some offsets at which plainly no usual record starts, and returns the first that needs a look.
    /// It is several times as fast as trying each, as the window is set up only once.
    /// </summary>
    public long PassNonRecords(Checkpoint from, long before)
    {
        var offset = from.Offset;
        if (plan.Frames.IsCostly || offset >= before)
        {
            return Math.Min(offset, before);
        }

        Window.Cover(offset, offset + (2 * FirstReachBytes));
        Show(offset + _maxRecordBytes);
        before = Math.Min(Math.Min(before, Stop), Math.Min(offset + FirstReachBytes, Cursor.VisibleEnd));
        var loop = plan.SkimUsual.Fastest;
        var cursor = Cursor;
        for (; offset < before; offset++)
        {
            cursor.Aim(from.At(offset));
            if (loop(cursor) != ReadStatus.Failed)
            {
                break;
            }
        }

        return offset;
    }

    /// <summary>
    /// Lets the window slide once a search has come far, so that junk of any length takes flat memory.
    /// </summary>
    public void LetGoBefore(long offset)
    {
        if (offset - Window.KeepFrom > 4 * StepBytes)
        {
            Window.KeepFrom = offset - StepBytes;
        }
    }

    /// <summary>The first bytes of a range, as many as a reject keeps.</summary>
    public byte[] Sample(long from, long to) =>
        Window.Cover(from, Math.Min(to, from + plan.Options.Limits.MaxRejectBytes)).ToArray();

    /// <summary>Why a record that has passed the framer's checks does not decode; null if it does.</summary>
    public DataException? TryDecode(Checkpoint record, long end)
    {
        Window.Cover(record.Offset, end + LookAheadBytes);
        Show(long.MaxValue);
        Cursor.Aim(record);
        return Probe.TryRecord(end);
    }

    /// <summary>Shows a range of any length to the input's observer.</summary>
    public void Observe(long from, long to)
    {
        if (input.Observer is not { } observer)
        {
            return;
        }

        // A rejected footer lies past the records, which is as far as their window goes.
        var window = to > _area.Stream.End ? new InputWindow(input.Bytes, limit: null, retainBytes: 0) : Window;
        for (var offset = from; offset < to; offset += StepBytes)
        {
            window.KeepFrom = offset;
            observer(window.Cover(offset, Math.Min(to, offset + StepBytes)));
        }
    }

    /// <summary>What follows an offset of the window.</summary>
    public BytesAfter After(long offset)
    {
        if (offset < Window.End)
        {
            return BytesAfter.Unknown;
        }

        if (Window.IsAtLimit)
        {
            return BytesAfter.None;
        }

        if (!Window.IsAtInputEnd || !input.IsComplete)
        {
            return BytesAfter.Unknown;
        }

        // A size that reaches past the input's end still promises more records.
        return _area.Stream.End is null ? BytesAfter.None : BytesAfter.More;
    }

    /// <summary>Reads one record, and brings more bytes into the window for as long as it asks for them.</summary>
    /// <param name="isGuess">It may be a false start, so the bytes that it asks for cost <see cref="Credit"/>.</param>
    public ReadStatus Try(RecordLoop loop, Checkpoint at, bool isGuess)
    {
        var cursor = Cursor;
        var isMetered = isGuess && plan.Frames.IsCostly;
        var cap = at.Offset + _maxRecordBytes + 1;
        var reach = Math.Min(cap, at.Offset + FirstReachBytes);
        while (true)
        {
            // One byte more than is shown tells whether the shown ones end the input.
            Window.Cover(at.Offset, reach + 1);
            Show(isMetered ? reach : cap);
            cursor.Aim(at);
            var status = cursor.VisibleEnd > at.Offset ? loop(cursor) : ReadStatus.Failed;
            if (status != ReadStatus.Short)
            {
                return cursor.Offset > Until ? ReadStatus.Failed : status;
            }

            if (!CanShowMore(cap))
            {
                return status;
            }

            var shownBytes = cursor.VisibleEnd - at.Offset;
            reach = Math.Min(cap, Math.Max(cursor.NeededEnd, at.Offset + (2 * shownBytes)));
            if (isMetered && !TrySpend(reach - at.Offset))
            {
                return ReadStatus.Failed;
            }
        }
    }

    /// <summary>For a record that needs more bytes. If there are none, this notes why.</summary>
    /// <param name="cap">The first offset that makes the record too large.</param>
    private bool CanShowMore(long cap)
    {
        if (Cursor.VisibleEnd == _messageEnd)
        {
            return false;
        }

        if (Cursor.NeededEnd >= cap || Cursor.VisibleEnd >= cap)
        {
            Cursor.NeededEnd = Math.Max(Cursor.NeededEnd, cap);
            return false;
        }

        if (Cursor.VisibleEnd == Window.End && (Window.IsAtLimit || Window.IsAtInputEnd))
        {
            RanDry |= !input.IsComplete && !Window.IsAtLimit;
            return false;
        }

        return true;
    }

    private bool TrySpend(long bytes)
    {
        if (Credit < bytes)
        {
            return false;
        }

        Credit -= bytes;
        return true;
    }

    private void Show(long visibleEnd)
    {
        visibleEnd = Math.Min(Math.Min(visibleEnd, _messageEnd), Window.End);
        Cursor.Area = Message ?? _area;
        var bytesAfter = visibleEnd == _messageEnd ? BytesAfter.None : After(visibleEnd);
        Cursor.Show(Window.Buffer, Window.Start, visibleEnd, bytesAfter);
    }
}
