using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing;

/// <summary>
/// Tries records at given offsets of an input. Its answers do not depend on how much of the input is in memory.
/// </summary>
internal sealed class FrameReader(ReadPlan plan, IInputBytes input, RecordArea area, bool isComplete)
{
    private const int FirstReachBytes = 1024;
    private const int StepBytes = 1 << 20;

    private readonly int _maxRecordBytes = plan.Options.Limits.MaxRecordBytes;
    private long _messageEnd = long.MaxValue;

    public InputWindow Window { get; } =
        new(input, area.Stream.End, plan.Options.Limits.MaxRecordBytes + (2L * StepBytes));

    /// <summary>The working memory of the thread that is framing.</summary>
    public RecordCursor Cursor { get; set; } = null!;

    /// <summary>Where an earlier batch starts. No record reaches past it.</summary>
    public long Until { get; set; } = long.MaxValue;

    /// <summary>The area of the message that is being framed, if the input is a series of messages.</summary>
    public RecordArea? Message { get; private set; }

    /// <summary>No record reaches past this, whatever bytes follow.</summary>
    public long Stop => Math.Min(Until, _messageEnd);

    /// <summary>The input is a stored range, whose end says nothing of how the real input ended.</summary>
    public bool IsExcerpt { get; init; }

    /// <summary>Set when an answer rested on the end of an input that may still grow.</summary>
    public bool RanDry { get; set; }

    /// <summary>
    /// The bytes that guesses may still examine beyond their first few. It keeps a search through false starts linear.
    /// </summary>
    public long Credit { get; set; } = 4L * plan.Options.Limits.MaxRecordBytes;

    /// <summary>Whether the input, or the message that is being framed, ends at an offset.</summary>
    public bool IsEnd(long offset) => offset >= _messageEnd || IsInputEnd(offset);

    public bool IsInputEnd(long offset) => offset >= Until || Window.Cover(offset, offset + 1).IsEmpty;

    /// <summary>From now on, reads as if the input ended with this message.</summary>
    public void Enter(InputMessage message)
    {
        var end = Math.Min(message.End, area.Stream.End ?? long.MaxValue);
        if (end != _messageEnd)
        {
            _messageEnd = end;
            Message = area.Within(new MessageSource(area.Stream.Source, end), message.Start);
        }
    }

    /// <summary>The end of the record at a place, if it passes the framer's checks.</summary>
    public long? Skim(Checkpoint at, bool isGuess = false) =>
        Try(plan.Skim.Fastest, at, isGuess) <= ReadStatus.Ended ? Cursor.Offset : null;

    /// <summary>Whether the valid record at a place satisfies <c>repeat-until</c>.</summary>
    public bool EndsRecords(Checkpoint at) => Try(plan.Skim.Fastest, at, isGuess: false) == ReadStatus.Ended;

    /// <summary>
    /// The end of the record that is guessed to be at a place, if it keeps to the <c>-usual</c> rules too.
    /// </summary>
    public long? SkimUsual(Checkpoint at) =>
        Try(plan.SkimUsual.Fastest, at, isGuess: true) <= ReadStatus.Ended ? Cursor.Offset : null;

    /// <summary>
    /// Whether the record at a place passes its checks as far as it goes, and the input ends inside it.
    /// </summary>
    public bool IsCutShort(Checkpoint at, bool isUsual)
    {
        // Compiled code wants a whole run of fields before it checks one, so the interpreter has the last word.
        var runners = isUsual ? plan.SkimUsual : plan.Skim;
        return !IsExcerpt
            && Try(runners.Fastest, at, isGuess: true) == ReadStatus.Short
            && Try(runners.Interpreted, at, isGuess: true) == ReadStatus.Short
            && Cursor.NeededEnd - at.Offset <= _maxRecordBytes;
    }

    /// <summary>Where the record at a place says that it ends, if the input reaches that far.</summary>
    public long? Measure(Checkpoint at) =>
        Try(plan.Measure.Fastest, at, isGuess: true) <= ReadStatus.Ended ? Cursor.Offset : null;

    /// <summary>The same for a record past the size limit, which is not read but only stepped over.</summary>
    public long? MeasureOversized(Checkpoint at)
    {
        var cursor = area.Stream.Fork(at.Offset);
        var interpreter = new Interpreter(plan.Options.Limits) { Opaque = plan.Frames.SizedFields, SkipsChecks = true };
        try
        {
            interpreter.StartRecord(cursor);
            interpreter.ReadItem(new Place(area.Holder, area.Field, at.Index), cursor);
            return cursor.Offset > at.Offset && cursor.Offset <= Stop ? cursor.Offset : null;
        }
        catch (DataException failure)
        {
            RanDry |= !isComplete && failure.NeededEnd is not null;
            return null;
        }
    }

    /// <summary>
    /// Reads usual records from a place until one starts at or after <paramref name="stop"/>. The run says how far it
    /// got.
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
        (Cursor.StopOffset, Cursor.StopIndex) = (Math.Min(stop, Cursor.VisibleEnd), area.Count);
        status = plan.SkimUsual.Fastest(Cursor);
        lastStart = Cursor.LastStart;
        return status == ReadStatus.Ended ? status : ReadStatus.Stopped;
    }

    /// <summary>Why the record at a place fails the framer's checks.</summary>
    public DataException Explain(Checkpoint at)
    {
        var status = Try(plan.Skim.Interpreted, at, isGuess: false);
        if (status <= ReadStatus.Ended && plan.Frames.HasUsualRules)
        {
            const string Cause = "its value is unusual, and what follows does not bear the record out";
            Try(plan.SkimUsual.Interpreted, at, isGuess: false);
            var odd = Cursor.Failure;
            return new DataException(
                RejectKind.Invalid,
                Cause,
                odd?.Path,
                odd?.Offset ?? at.Offset,
                odd?.ByteCount ?? 0
            );
        }

        if (status == ReadStatus.Short && Cursor.NeededEnd - at.Offset > _maxRecordBytes)
        {
            var cause =
                $"it makes the record {Cursor.NeededEnd - at.Offset} bytes long or more, "
                + $"past the limit of {_maxRecordBytes}; raise {plan.Options.Limits.Names.MaxRecordBytes} if that is expected";
            return new DataException(
                RejectKind.Limit,
                cause,
                Cursor.Failure?.Path,
                Cursor.Failure?.Offset ?? at.Offset,
                0
            );
        }

        return Cursor.Failure
            ?? (
                Cursor.Offset > Until
                    ? new DataException(
                        RejectKind.Invalid,
                        $"the record runs into the one at byte {Until}",
                        null,
                        at.Offset,
                        0
                    )
                    : throw new InvalidOperationException(
                        $"The two decoders disagree about the record at byte {at.Offset}."
                    )
            );
    }

    /// <summary>Aims the run at one record that has passed, for a decoder.</summary>
    public void AimAt(Checkpoint at)
    {
        Show(long.MaxValue);
        Cursor.Aim(at.Offset, at.Index);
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
            if (found >= 0 || bytes.Length < wanted)
            {
                return found >= 0 ? (from + found, true) : (Math.Min(from + bytes.Length, before), false);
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
        for (var runner = plan.SkimUsual.Fastest; offset < before; offset++)
        {
            Cursor.Aim(offset, from.Index);
            if (runner(Cursor) != ReadStatus.Failed)
            {
                break;
            }
        }

        return offset;
    }

    /// <summary>
    /// Lets the window slide once a search has come far, so that junk of any length takes flat memory.
    /// </summary>
    public void LetGoBefore(long offset) =>
        Window.KeepFrom = offset - Window.KeepFrom > 4 * StepBytes ? offset - StepBytes : Window.KeepFrom;

    /// <summary>The first bytes of a range, as many as a reject keeps.</summary>
    public byte[] Sample(long from, long to) =>
        Window.Cover(from, Math.Min(to, from + plan.Options.Limits.MaxRejectBytes)).ToArray();

    /// <summary>Shows a range of any length to an observer.</summary>
    public void Observe(long from, long to, ContentObserver observer)
    {
        // A rejected footer lies past the records, which is as far as their window goes.
        var window = to > area.Stream.End ? new InputWindow(input, null, 0) : Window;
        for (var offset = from; offset < to; offset += StepBytes)
        {
            window.KeepFrom = offset;
            observer(window.Cover(offset, Math.Min(to, offset + StepBytes)));
        }
    }

    /// <summary>What follows an offset of the window.</summary>
    public BytesAfter After(long offset) =>
        offset < Window.End || !(Window.IsAtLimit || Window.IsAtInputEnd) ? BytesAfter.Unknown
        : Window.IsAtLimit || (isComplete && area.Stream.End is null) ? BytesAfter.None
        : isComplete ? BytesAfter.More
        : BytesAfter.Unknown;

    private void Show(long visibleEnd)
    {
        visibleEnd = Math.Min(Math.Min(visibleEnd, _messageEnd), Window.End);
        Cursor.Area = Message ?? area;
        var beyond = visibleEnd == _messageEnd ? BytesAfter.None : After(visibleEnd);
        Cursor.Show(Window.Buffer, Window.Start, visibleEnd, beyond);
    }

    private ReadStatus Try(RecordLoop runner, Checkpoint at, bool isGuess)
    {
        var isMetered = isGuess && plan.Frames.IsCostly;
        var cap = at.Offset + _maxRecordBytes + 1;
        for (var reach = Math.Min(cap, at.Offset + FirstReachBytes); ; )
        {
            // One byte more than is shown tells whether the shown ones end the input.
            Window.Cover(at.Offset, reach + 1);
            Show(isMetered ? reach : cap);
            Cursor.Aim(at.Offset, at.Index);
            var status = Cursor.VisibleEnd > at.Offset ? runner(Cursor) : ReadStatus.Failed;
            if (status != ReadStatus.Short)
            {
                return status != ReadStatus.Failed && Cursor.Offset > Until ? ReadStatus.Failed : status;
            }

            if (Cursor.VisibleEnd == _messageEnd)
            {
                return status;
            }

            if (Cursor.NeededEnd >= cap || Cursor.VisibleEnd >= cap)
            {
                Cursor.NeededEnd = Math.Max(Cursor.NeededEnd, cap);
                return status;
            }

            if (Cursor.VisibleEnd == Window.End && (Window.IsAtLimit || Window.IsAtInputEnd))
            {
                RanDry |= !isComplete && !Window.IsAtLimit;
                return status;
            }

            reach = Math.Min(cap, Math.Max(Cursor.NeededEnd, at.Offset + (2 * (Cursor.VisibleEnd - at.Offset))));
            if (isMetered && Credit < reach - at.Offset)
            {
                return ReadStatus.Failed;
            }

            Credit -= isMetered ? reach - at.Offset : 0;
        }
    }
}
