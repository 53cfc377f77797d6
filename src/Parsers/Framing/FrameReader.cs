using Ingest.Parsers.Decoding;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Rows;

namespace Ingest.Parsers.Framing;

/// <summary>
/// Tries records at given offsets of an input. Its answers do not depend on how much of the input is in memory.
/// </summary>
internal sealed class FrameReader(LoadPlan plan, IInputBytes input, RecordArea area, bool isComplete)
{
    private const int FirstReachBytes = 1024;
    private const int StepBytes = 1 << 20;

    private readonly int _maxRecordBytes = plan.Options.Limits.MaxRecordBytes;
    private long _messageEnd = long.MaxValue;

    public InputWindow Window { get; } =
        new(input, area.Stream.End, plan.Options.Limits.MaxRecordBytes + (2L * StepBytes));

    /// <summary>The working memory of the thread that is framing.</summary>
    public RecordRun Run { get; set; } = null!;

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
    public long? Skim(RecordBoundary at, bool isGuess = false) =>
        Try(plan.Skim.Fastest, at, isGuess) <= RunStatus.Ended ? Run.Offset : null;

    /// <summary>Whether the valid record at a place satisfies <c>repeat-until</c>.</summary>
    public bool EndsRecords(RecordBoundary at) => Try(plan.Skim.Fastest, at, isGuess: false) == RunStatus.Ended;

    /// <summary>
    /// The end of the record that is guessed to be at a place, if it keeps to the <c>-usual</c> rules too.
    /// </summary>
    public long? SkimUsual(RecordBoundary at) =>
        Try(plan.SkimUsual.Fastest, at, isGuess: true) <= RunStatus.Ended ? Run.Offset : null;

    /// <summary>
    /// Whether the record at a place passes its checks as far as it goes, and the input ends inside it.
    /// </summary>
    public bool IsCutShort(RecordBoundary at, bool isUsual)
    {
        // Compiled code wants a whole run of fields before it checks one, so the interpreter has the last word.
        var runners = isUsual ? plan.SkimUsual : plan.Skim;
        return !IsExcerpt
            && Try(runners.Fastest, at, isGuess: true) == RunStatus.Short
            && Try(runners.Interpreted, at, isGuess: true) == RunStatus.Short
            && Run.NeededEnd - at.Offset <= _maxRecordBytes;
    }

    /// <summary>Where the record at a place says that it ends, if the input reaches that far.</summary>
    public long? Measure(RecordBoundary at) =>
        Try(plan.Measure.Fastest, at, isGuess: true) <= RunStatus.Ended ? Run.Offset : null;

    /// <summary>The same for a record past the size limit, which is not read but only stepped over.</summary>
    public long? MeasureOversized(RecordBoundary at)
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
    public RunStatus SkimMany(RecordBoundary from, long stop, out long lastStart)
    {
        Window.Cover(from.Offset, stop + FirstReachBytes);
        var status = Try(plan.SkimUsual.Fastest, from, isGuess: false);
        lastStart = from.Offset;
        if (status != RunStatus.Stopped)
        {
            return status;
        }

        // What stops this faster pass is looked at properly, as the first record of the next call.
        Show(Until);
        (Run.StopOffset, Run.StopIndex) = (Math.Min(stop, Run.VisibleEnd), area.Count);
        status = plan.SkimUsual.Fastest(Run);
        lastStart = Run.LastStart;
        return status == RunStatus.Ended ? status : RunStatus.Stopped;
    }

    /// <summary>Why the record at a place fails the framer's checks.</summary>
    public DataException Explain(RecordBoundary at)
    {
        var status = Try(plan.Skim.Interpreted, at, isGuess: false);
        if (status <= RunStatus.Ended && plan.Frames.HasUsualRules)
        {
            const string Cause = "its value is unusual, and what follows does not bear the record out";
            Try(plan.SkimUsual.Interpreted, at, isGuess: false);
            var odd = Run.Failure;
            return new DataException(
                RejectKind.Invalid,
                Cause,
                odd?.Path,
                odd?.Offset ?? at.Offset,
                odd?.ByteCount ?? 0
            );
        }

        if (status == RunStatus.Short && Run.NeededEnd - at.Offset > _maxRecordBytes)
        {
            var cause =
                $"it makes the record {Run.NeededEnd - at.Offset} bytes long or more, "
                + $"past the limit of {_maxRecordBytes}; raise --max-record-size if that is expected";
            return new DataException(RejectKind.Limit, cause, Run.Failure?.Path, Run.Failure?.Offset ?? at.Offset, 0);
        }

        return Run.Failure
            ?? (
                Run.Offset > Until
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
    public void AimAt(RecordBoundary at)
    {
        Show(long.MaxValue);
        Run.Aim(at.Offset, at.Index);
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
    public long PassNonRecords(RecordBoundary from, long before)
    {
        var offset = from.Offset;
        if (plan.Frames.IsCostly || offset >= before)
        {
            return Math.Min(offset, before);
        }

        Window.Cover(offset, offset + (2 * FirstReachBytes));
        Show(offset + _maxRecordBytes);
        before = Math.Min(Math.Min(before, Stop), Math.Min(offset + FirstReachBytes, Run.VisibleEnd));
        for (var runner = plan.SkimUsual.Fastest; offset < before; offset++)
        {
            Run.Aim(offset, from.Index);
            if (runner(Run) != RunStatus.Failed)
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
    public void Replay(long from, long to, ContentObserver observer)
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
    public Beyond After(long offset) =>
        offset < Window.End || !(Window.IsAtLimit || Window.IsAtInputEnd) ? Beyond.Unknown
        : Window.IsAtLimit || (isComplete && area.Stream.End is null) ? Beyond.Nothing
        : isComplete ? Beyond.More
        : Beyond.Unknown;

    private void Show(long visibleEnd)
    {
        visibleEnd = Math.Min(Math.Min(visibleEnd, _messageEnd), Window.End);
        Run.Area = Message ?? area;
        var beyond = visibleEnd == _messageEnd ? Beyond.Nothing : After(visibleEnd);
        Run.Show(Window.Buffer, Window.Start, visibleEnd, beyond);
    }

    private RunStatus Try(RecordRunner runner, RecordBoundary at, bool isGuess)
    {
        var isMetered = isGuess && plan.Frames.IsCostly;
        var cap = at.Offset + _maxRecordBytes + 1;
        for (var reach = Math.Min(cap, at.Offset + FirstReachBytes); ; )
        {
            // One byte more than is shown tells whether the shown ones end the input.
            Window.Cover(at.Offset, reach + 1);
            Show(isMetered ? reach : cap);
            Run.Aim(at.Offset, at.Index);
            var status = Run.VisibleEnd > at.Offset ? runner(Run) : RunStatus.Failed;
            if (status != RunStatus.Short)
            {
                return status != RunStatus.Failed && Run.Offset > Until ? RunStatus.Failed : status;
            }

            if (Run.VisibleEnd == _messageEnd)
            {
                return status;
            }

            if (Run.NeededEnd >= cap || Run.VisibleEnd >= cap)
            {
                Run.NeededEnd = Math.Max(Run.NeededEnd, cap);
                return status;
            }

            if (Run.VisibleEnd == Window.End && (Window.IsAtLimit || Window.IsAtInputEnd))
            {
                RanDry |= !isComplete && !Window.IsAtLimit;
                return status;
            }

            reach = Math.Min(cap, Math.Max(Run.NeededEnd, at.Offset + (2 * (Run.VisibleEnd - at.Offset))));
            if (isMetered && Credit < reach - at.Offset)
            {
                return RunStatus.Failed;
            }

            Credit -= isMetered ? reach - at.Offset : 0;
        }
    }
}
