using Ingest.Parsers.Analysis;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing;

internal enum ReaderState
{
    /// <summary>There may be more batches.</summary>
    Reading,

    /// <summary>The input has no bytes.</summary>
    Empty,

    /// <summary>The input is not complete, and what is left of it is not yet a whole header or record.</summary>
    Waiting,

    /// <summary>
    /// The header is bad, or nothing decodes in a long start. No batch was given; see
    /// <see cref="InputFramer.Problem"/>.
    /// </summary>
    Failed,

    /// <summary>Every byte of the record area, or of the range asked for, is in a batch.</summary>
    Finished,
}

/// <summary>Sees each byte of each batch once, in order, before the batch is returned.</summary>
internal delegate void ContentObserver(ReadOnlySpan<byte> bytes);

/// <summary>
/// Reads one input's header, then cuts its records into batches, finding the next good record after damage.
/// Reads block. Where the batches are cut changes neither the records nor the rejects.
/// </summary>
/// <param name="isComplete">Whether the input has stopped growing. Only then is its end rejected as truncated.</param>
internal sealed class InputFramer(ProbePool probes, IInputBytes input, bool isComplete)
{
    /// <summary>What a record may see after its own end: a terminator that it leaves for the next.</summary>
    private const int LookAheadBytes = 64;
    private const int KeptBufferBytes = 8 << 20;

    private RecordArea? _area;
    private FrameReader _reader = null!;
    private FrameChains _chains = null!;
    private OddRecords _odd = null!;
    private DamageCutter _cutter = null!;
    private IMessageBounds? _messages;
    private DamagedRange? _foundAhead;
    private LayoutTrial? _trial;
    private bool _hasSeenDamage;
    private bool _hasEnded;
    private bool _isExcerpt;

    public ReadPlan Plan => probes.Plan;

    public IInputBytes Input { get; } = input;

    public bool IsComplete { get; } = isComplete;

    public ReaderState State { get; private set; }

    /// <summary>Why the input failed or is waiting, naming the field.</summary>
    public string? Problem { get; private set; }

    /// <summary>What failed the input, with the field's place.</summary>
    public Reject? Failure { get; private set; }

    public RecordArea? Area => _area;

    /// <summary>Where the first record starts.</summary>
    public long RecordsStart => _area?.Start ?? 0;

    /// <summary>About the memory that the header holds.</summary>
    public long HeaderHeldBytes => _area?.HeldBytes ?? 0;

    /// <summary>Where the next batch starts. Once finished, what follows it is the footer.</summary>
    public Checkpoint Position { get; private set; }

    public ContentObserver? Observer { get; set; }

    /// <summary>The layout's records end with their input, and so go on in the next message.</summary>
    private bool RestartsInEachMessage =>
        _messages is not null && (Plan.Records.Kind == StreamKind.WholeInput || AreaEnd.EndsByPosition(_area!.Field));

    private long RecordCount => RestartsInEachMessage ? long.MaxValue : _area!.Count;

    /// <summary>
    /// An open framer over a stored range of records, which has neither a start to judge nor a footer.
    /// </summary>
    public static InputFramer ForExcerpt(ProbePool probes, IInputBytes input, RecordArea area)
    {
        var framer = new InputFramer(probes, input, isComplete: true) { _isExcerpt = true };
        framer.Enter(area);
        return framer;
    }

    /// <summary>Reads the header. Call it first, once.</summary>
    public ReaderState Open()
    {
        var source = new PagedSource(Input) { BytesAfter = IsComplete ? BytesAfter.None : BytesAfter.Unknown };
        if (source.Read(0, 1).IsEmpty)
        {
            return State = ReaderState.Empty;
        }

        if (!IsComplete && Plan.NeedsCompleteInput)
        {
            return Wait("the layout needs the whole input");
        }

        if (Input.Messages is not null && Plan.Use.KeptFor is { } keeper)
        {
            var reason = $"it is a series of messages, but the layout's '{keeper.Name}' needs all records at once";
            return Fail(new Reject(default, 0, RejectKind.Invalid, reason, []), reason);
        }

        using var lease = probes.Borrow();
        try
        {
            Enter(InputHeader.Read(lease.Probe, source));
            _trial = NewTrial();
            return State;
        }
        catch (DataException failure)
        {
            return failure.NeededEnd is not null && !IsComplete
                ? Wait($"its header is not whole yet: {failure.Message}")
                : Fail(
                    Reject.For(failure, 0, 0, []),
                    Plan.HasRecordStream ? $"bad header: {failure.Message}" : failure.Message
                );
        }
    }

    /// <summary>
    /// Goes on at the start or end of an earlier batch of this content, and if given stops at the start of another.
    /// </summary>
    public void Seek(Checkpoint from, long? until = null)
    {
        (Position, State, Problem, _foundAhead) = (from, ReaderState.Reading, null, null);
        _reader.Until = until ?? long.MaxValue;
        _trial = until is null && from.Offset == RecordsStart ? NewTrial() : null;
        _hasEnded = from.Index < 0 || (from.Index > 0 && AreaEnd.EndsByPosition(_area!.Field) && EndsAt(from));
    }

    /// <summary>
    /// Fills the batch with about <paramref name="targetBytes"/>, at least one record or reject. False if there is
    /// none: see <see cref="State"/>.
    /// </summary>
    public bool ReadBatch(FramedBatch batch, int targetBytes)
    {
        if (State != ReaderState.Reading)
        {
            return false;
        }

        var keptBytes = Math.Max(KeptBufferBytes, (int)Math.Min(4L * targetBytes, int.MaxValue));
        batch.Reset(_area, Position, keptBytes);
        batch.Buffer = _reader.Window.Trade(batch.Buffer);
        _reader.Window.BatchBytes = Math.Min(targetBytes, KeptBufferBytes);
        using var lease = probes.Borrow();
        _reader.Cursor = lease.Probe.Cursor;
        _reader.Cursor.IndexesChecksums = _hasSeenDamage;
        var stop = Position.Offset + targetBytes;
        if (_trial is not null)
        {
            HoldTrial(batch, keptBytes, lease.Probe);
        }

        while (_trial is null && Position.Offset < stop && !batch.IsFull && TryAdvance(batch, stop, lease.Probe)) { }

        // Nothing is given out until a record has shown that the layout is right, or the input has ended.
        if (State == ReaderState.Failed || (State == ReaderState.Waiting && _trial is not null))
        {
            Position = batch.Start;
            return false;
        }

        batch.End = Position;
        if (batch.End == batch.Start)
        {
            return false;
        }

        Deliver(batch);
        return true;
    }

    private void Enter(RecordArea area)
    {
        _area = area;
        _messages = Input.Messages;
        _reader = new FrameReader(Plan, Input, area, IsComplete) { IsExcerpt = _isExcerpt };
        var headers = new LaterHeaders(Plan, _reader, area);
        _chains = new FrameChains(Plan.Frames, _reader, headers);
        var search = new Resynchroniser(Plan.Frames, _reader, _chains, headers, Plan.Options.SkipsJunk);
        _odd = new OddRecords(Plan.Frames, _reader, _chains, search);
        _cutter = new DamageCutter(Plan, _reader, search, headers);
        Position = new Checkpoint(area.Start, 0);
    }

    private LayoutTrial NewTrial() => new(Plan, isOneRecord: !Plan.HasRecordStream && _messages is null);

    /// <summary>
    /// Reads until the layout is judged. If more goes by than a batch may hold, it is dropped, and the framer goes
    /// back to read it again once the layout has passed.
    /// </summary>
    private void HoldTrial(FramedBatch batch, int keptBytes, RecordProbe probe)
    {
        var start = Position;
        var credit = _reader.Credit;
        while (_trial is not null && TryAdvance(batch, stop: Position.Offset + 1, probe))
        {
            var framedBytes = batch.Stretches is [var first, ..] ? Position.Offset - first.Start.Offset : 0;
            if (_trial is not null && (batch.IsFull || framedBytes > keptBytes))
            {
                batch.Reset(_area, Position, keptBytes);
            }
        }

        if (batch.Start == start)
        {
            return;
        }

        batch.Reset(_area, start, keptBytes);
        if (State == ReaderState.Failed)
        {
            return;
        }

        if (_trial is not null)
        {
            Wait("none of its records decodes yet");
            return;
        }

        // Seeking with a stop starts no new trial.
        Seek(start, _reader.Until);
        _reader.Credit = credit;
    }

    private bool TryAdvance(FramedBatch batch, long stop, RecordProbe probe) =>
        State == ReaderState.Reading && !batch.IsDamagedTail && Advance(batch, stop, probe);

    /// <summary>Adds the next stretch of good frames or damage. False if it has to start a batch of its own.</summary>
    private bool Advance(FramedBatch batch, long stop, RecordProbe probe)
    {
        _reader.Window.KeepFrom =
            batch.Stretches.Count > 0 ? batch.Stretches[0].Start.Offset
            : Position.Offset - batch.Start.Offset > KeptBufferBytes ? Position.Offset
            : batch.Start.Offset;
        _reader.RanDry = false;
        if (_hasEnded || Position.Index >= RecordCount || _reader.IsInputEnd(Position.Offset))
        {
            return Finish(batch, probe);
        }

        if (_foundAhead is { } found)
        {
            return AddDamage(batch, found);
        }

        var start = Position;
        if (_messages?.MessageAt(start.Offset) is { } message)
        {
            _reader.Enter(message);
            if (message.Flaw is { } flaw)
            {
                return AddDamage(batch, _cutter.CutMessage(start, flaw));
            }
        }

        var status = _reader.SkimMany(start, stop, out var lastStart);
        if (status > ReadStatus.Ended)
        {
            return AddUnusual(batch, probe);
        }

        var end = new Checkpoint(_reader.Cursor.Offset, _reader.Cursor.Index);
        var last = new Checkpoint(lastStart, end.Index - 1);
        var isLast = status == ReadStatus.Ended;
        var overrun = isLast || end.Index >= RecordCount ? null : _cutter.CutOverrun(last, end.Offset);
        if (overrun is null || last != start)
        {
            AddFrames(batch, overrun is null ? end : last, isLast, probe);
        }

        // Bytes that are yet to come may clear the frame.
        if (overrun is not null && _reader.RanDry && State == ReaderState.Reading)
        {
            return Pause("its last record is not whole yet");
        }

        _foundAhead = overrun;
        return true;
    }

    /// <summary>Adds what stands where no usual record does: an odd one, the end mark, or damage.</summary>
    private bool AddUnusual(FramedBatch batch, RecordProbe probe)
    {
        var start = Position;
        if (_odd.Accept(start) is { } end && !_reader.RanDry)
        {
            AddFrames(batch, start.Next(end), _reader.EndsRecords(start), probe);
            return true;
        }

        var afterMark = _chains.AfterEndMark(start);
        if (afterMark != start && _odd.IsGoodAt(afterMark) && !_reader.RanDry)
        {
            batch.SkippedBytes += afterMark.Offset - start.Offset;
            Position = afterMark;
            return true;
        }

        _reader.Cursor.IndexesChecksums = _hasSeenDamage = true;
        var giveUpAt = _trial is null ? long.MaxValue : start.Offset + Math.Min(_trial.Allowance, long.MaxValue / 2);
        var damage = _reader.RanDry ? null : _cutter.Cut(start, giveUpAt);
        return damage is null || _reader.RanDry ? Pause("its last record is not whole yet") : AddDamage(batch, damage);
    }

    /// <param name="isLast">The last of the frames satisfies <c>repeat-until</c>.</param>
    private void AddFrames(FramedBatch batch, Checkpoint end, bool isLast, RecordProbe probe)
    {
        isLast &= !_isExcerpt && !RestartsInEachMessage;
        var frames = new FrameStretch(Position, end, _reader.Message);
        batch.Add(frames);
        _hasEnded = isLast;
        Position =
            isLast && !AreaEnd.EndsByPosition(_area!.Field)
                ? frames.End with
                {
                    Index = Checkpoint.AfterLastRecord,
                }
                : frames.End;
        if (_trial is null)
        {
            return;
        }

        _reader.Window.Cover(frames.Start.Offset, frames.End.Offset + LookAheadBytes);
        _reader.AimAt(frames.Start);
        if (probe.TryRecord() is not { } failure)
        {
            _trial = null;
            return;
        }

        _trial.Count(Reject.For(failure, frames.Start.Offset, frames.End.Offset, []), isRecord: true);
        Judge(isAtEnd: false);
    }

    private bool AddDamage(FramedBatch batch, DamagedRange damage)
    {
        var isTail =
            damage.End.Offset < _reader.Until && _reader.IsInputEnd(damage.End.Offset) && !_reader.Window.IsAtLimit;
        _trial?.Count(damage.Cause, damage.Shape == DamageShape.Records);
        if (!Judge(isTail && IsComplete))
        {
            return false;
        }

        if (isTail && !IsComplete && damage.Shape != DamageShape.Records)
        {
            return Pause("its last bytes are no record yet");
        }

        // Whole bad records stay bad however the input grows, so they are no tail to withdraw.
        isTail &= damage.Shape != DamageShape.Records;
        _foundAhead = isTail && Position != batch.Start ? damage : null;
        if (_foundAhead is null)
        {
            batch.Add(damage);
            batch.IsDamagedTail = isTail;
            Position = isTail ? damage.End with { Index = Checkpoint.AfterDamagedTail } : damage.End;
            _hasEnded = isTail;
        }

        return _foundAhead is null;
    }

    private bool Finish(FramedBatch batch, RecordProbe probe)
    {
        if ((IsComplete && !Judge(isAtEnd: true)) || Position != batch.Start)
        {
            State = _trial is not null && !IsComplete ? Wait("none of its records decodes yet") : State;
            return false;
        }

        var field = _area!.Field;
        var isWhole =
            _hasEnded
            || Position.Index >= _area.Count
            || _reader.Window.IsAtLimit && field.Repeat != Repeat.Count
            || (
                _area.Stream.End is null
                && (field.Repeat == Repeat.ToEnd || (field.Repeat == Repeat.Until && Position.Index == 0))
            );
        isWhole |= RestartsInEachMessage;
        var hasNoEnd = _isExcerpt || Position.Offset >= _reader.Until || Position.Index == Checkpoint.AfterDamagedTail;
        if (hasNoEnd || new AreaEnd(Plan, Input, _area).Check(Position, isWhole, probe) is not { } reject)
        {
            State = ReaderState.Finished;
            return false;
        }

        if (!IsComplete)
        {
            return Pause(reject.Reason);
        }

        var isSkipped = reject.Kind == RejectKind.Junk && Plan.Options.SkipsJunk;
        batch.Rejects.AddRange(isSkipped ? [] : [reject]);
        (batch.SkippedBytes, batch.IsDamagedTail, _hasEnded) = (isSkipped ? reject.ByteCount : 0, true, true);
        Position = new Checkpoint(reject.Key.Offset + reject.ByteCount, Checkpoint.AfterDamagedTail);
        return true;
    }

    /// <summary>False if the input turns out to have the wrong layout.</summary>
    private bool Judge(bool isAtEnd)
    {
        if (_trial?.Verdict(isAtEnd) is { } verdict)
        {
            Fail(_trial.FirstProblem!, verdict);
        }

        _trial = isAtEnd ? null : _trial;
        return State != ReaderState.Failed;
    }

    private void Deliver(FramedBatch batch)
    {
        if (Observer is not null)
        {
            _reader.Observe(batch.Start.Offset, batch.End.Offset, Observer);
        }

        if (batch.Stretches is [var first, ..])
        {
            var window = _reader.Window;
            var (from, to) = (first.Start.Offset, batch.Stretches[^1].End.Offset + LookAheadBytes);
            window.KeepFrom = from;
            window.Cover(from, to + 1);
            batch.BytesAfter =
                _reader.After(Math.Min(to, window.End)) == BytesAfter.None ? BytesAfter.None : BytesAfter.More;
            (batch.Buffer, batch.BufferStart) = window.Hand(from, to, batch.End.Offset, batch.Buffer);
        }
    }

    private bool EndsAt(Checkpoint boundary)
    {
        using var lease = probes.Borrow();
        var interpreter = lease.Probe.Cursor.Interpreter;
        try
        {
            interpreter.StartRecord(_area!.Stream.Fork(boundary.Offset));
            return interpreter.IsLastItem(new Place(_area.Holder, _area.Field, boundary.Index - 1), null);
        }
        catch (DataException)
        {
            return false;
        }
    }

    private bool Pause(string reason)
    {
        Wait(reason);
        return false;
    }

    private ReaderState Wait(string reason)
    {
        Problem = reason;
        return State = ReaderState.Waiting;
    }

    private ReaderState Fail(Reject cause, string reason)
    {
        (Failure, Problem) = (cause with { Reason = reason }, reason);
        return State = ReaderState.Failed;
    }
}
