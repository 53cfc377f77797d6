using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Framing.Recovery;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing;

/// <summary>
/// Cuts one input's records into batches, and goes on at the next good record after damage. Where the batches are cut
/// changes neither the records nor the rejects.
/// </summary>
/// <remarks>The methods that add to a batch return whether more may be added to it.</remarks>
internal sealed class InputFramer : IFramer
{
    private const int KeptBufferBytes = 8 << 20;
    private const string NoRecordYet = "none of its records decodes yet";
    private const string LastRecordNotWhole = "its last record is not whole yet";

    private readonly ProbePool _probes;
    private readonly FramedInput _input;
    private readonly ReaderStatus _status;
    private readonly FrameReader _reader;
    private readonly AreaEnd _end;
    private readonly StretchFinder _finder;

    /// <summary>Set until a record has shown that the layout is right.</summary>
    private LayoutTrial? _trial;

    /// <summary>Damage that is known to start at the position, and that is not in a batch yet.</summary>
    private DamagedRange? _damageAhead;

    /// <summary>No record can follow the position.</summary>
    private bool _hasEnded;

    public InputFramer(ProbePool probes, FramedInput input, ReaderStatus status)
    {
        _probes = probes;
        _input = input;
        _status = status;
        _reader = new FrameReader(probes.Plan, input);
        _end = new AreaEnd(probes.Plan, input);
        _finder = new StretchFinder(probes.Plan, input, _reader, _end.RecordCount);
        _trial = input.IsExcerpt ? null : NewTrial();
        Position = input.Area.FirstPlace;
    }

    public Checkpoint Position { get; private set; }

    public void Seek(Checkpoint from, long? until)
    {
        Position = from;
        _status.Resume();
        _damageAhead = null;
        _reader.Until = until ?? long.MaxValue;
        _trial = until is null && from.Offset == _input.Area.Start ? NewTrial() : null;
        _hasEnded = from.Index < 0 || _end.EndsByPositionAt(from);
    }

    public bool ReadBatch(FramedBatch batch, int targetBytes)
    {
        if (_status.State != ReaderState.Reading)
        {
            return false;
        }

        using var lease = _probes.Borrow();
        _reader.Use(lease.Probe);
        var keptBytes = (int)Math.Clamp(4L * targetBytes, KeptBufferBytes, int.MaxValue);
        batch.Reset(_input.Area, Position, keptBytes);
        batch.Buffer = _reader.Window.Trade(batch.Buffer);
        _reader.Window.BatchBytes = Math.Min(targetBytes, KeptBufferBytes);

        var stop = Position.Offset + targetBytes;
        if (_trial is not null)
        {
            HoldTrial(batch, keptBytes);
        }

        var goesOn = _trial is null;
        while (goesOn && Position.Offset < stop && !batch.IsFull)
        {
            goesOn = AddStretch(batch, stop);
        }

        // Nothing is given out until a record has shown that the layout is right, or the input has ended.
        var isUnproven = _status.State == ReaderState.Waiting && _trial is not null;
        if (_status.State == ReaderState.Failed || isUnproven)
        {
            Position = batch.Start;
            return false;
        }

        batch.End = Position;
        if (batch.End == batch.Start)
        {
            return false;
        }

        _reader.Observe(batch.Start.Offset, batch.End.Offset);
        batch.TakeBytesFrom(_reader);
        return true;
    }

    private LayoutTrial NewTrial() =>
        new(_probes.Plan.Options, isOneRecord: !_probes.Plan.HasRecordStream && _input.Bytes.Messages is null);

    /// <summary>
    /// Reads until the layout has passed or failed. If more goes by than a batch may hold, it is dropped, and the
    /// framer goes back to read it again once the layout has passed.
    /// </summary>
    private void HoldTrial(FramedBatch batch, int keptBytes)
    {
        var start = Position;
        var credit = _reader.Credit;
        while (_trial is not null && AddStretch(batch, stop: Position.Offset + 1))
        {
            var framedBytes = batch.Stretches is [var first, ..] ? Position.Offset - first.Start.Offset : 0;
            if (_trial is not null && (batch.IsFull || framedBytes > keptBytes))
            {
                batch.Reset(_input.Area, Position, keptBytes);
            }
        }

        if (batch.Start == start)
        {
            return;
        }

        batch.Reset(_input.Area, start, keptBytes);
        if (_status.State == ReaderState.Failed)
        {
            return;
        }

        if (_trial is not null)
        {
            _status.Wait(NoRecordYet);
            return;
        }

        // Seeking with a stop starts no new trial.
        Seek(start, _reader.Until);
        _reader.Credit = credit;
    }

    private bool AddStretch(FramedBatch batch, long stop)
    {
        if (_status.State != ReaderState.Reading || batch.IsDamagedTail)
        {
            return false;
        }

        _reader.Window.KeepFrom = FirstByteNeededBy(batch);
        _reader.RanDry = false;
        if (_hasEnded || Position.Index >= _end.RecordCount || _reader.IsInputEnd(Position.Offset))
        {
            return AddEnd(batch);
        }

        if (_damageAhead is { } known)
        {
            return AddDamage(batch, known);
        }

        var found = _finder.Find(Position, stop, _trial?.GiveUpAt(Position.Offset) ?? long.MaxValue);
        return found.Kind switch
        {
            FindingKind.Frames => AddFrames(batch, found),
            FindingKind.EndMark => Skip(batch, found.End),
            FindingKind.Damage => AddDamage(batch, found.Damage!),
            _ => WaitForMore(LastRecordNotWhole),
        };
    }

    private long FirstByteNeededBy(FramedBatch batch)
    {
        if (batch.Stretches is [var first, ..])
        {
            return first.Start.Offset;
        }

        var isLongDamage = Position.Offset - batch.Start.Offset > KeptBufferBytes;
        return isLongDamage ? Position.Offset : batch.Start.Offset;
    }

    private bool Skip(FramedBatch batch, Checkpoint end)
    {
        batch.SkippedBytes += end.Offset - Position.Offset;
        Position = end;
        return true;
    }

    private bool AddFrames(FramedBatch batch, Finding found)
    {
        if (found.End != Position)
        {
            var frames = new FrameStretch(Position, found.End, _reader.Message);
            batch.Add(frames);
            _hasEnded = found.IsLast && _end.HeedsLastRecord;
            Position = _hasEnded ? _end.AfterLastRecord(frames.End) : frames.End;
            TryOnTrial(frames);
        }

        // Bytes that are yet to come may show that the frame's length is true.
        if (found.Damage is not null && _reader.RanDry && _status.State == ReaderState.Reading)
        {
            return WaitForMore(LastRecordNotWhole);
        }

        _damageAhead = found.Damage;
        return true;
    }

    /// <summary>The first record that decodes ends the trial. While that lasts, a stretch is one record.</summary>
    private void TryOnTrial(FrameStretch record)
    {
        if (_trial is null)
        {
            return;
        }

        if (_reader.TryDecode(record.Start, record.End.Offset) is not { } failure)
        {
            _trial = null;
            return;
        }

        _trial.Count(Reject.For(failure, record.Start.Offset, record.End.Offset, []), isRecord: true);
        FailIfLayoutIsWrong(isAtEnd: false);
    }

    private bool AddDamage(FramedBatch batch, DamagedRange damage)
    {
        var end = damage.End.Offset;
        var reachesInputEnd = end < _reader.Until && _reader.IsInputEnd(end) && !_reader.Window.IsAtLimit;
        var isWholeRecords = damage.Shape == DamageShape.Records;
        _trial?.Count(damage.Cause, isWholeRecords);
        FailIfLayoutIsWrong(isAtEnd: reachesInputEnd && _input.IsComplete);
        if (_status.State == ReaderState.Failed)
        {
            return false;
        }

        // Whole bad records stay bad however the input grows, so they are no tail to withdraw.
        var isTail = reachesInputEnd && !isWholeRecords;
        if (isTail && !_input.IsComplete)
        {
            return WaitForMore("its last bytes are no record yet");
        }

        // A damaged tail has a batch of its own.
        if (isTail && Position != batch.Start)
        {
            _damageAhead = damage;
            return false;
        }

        _damageAhead = null;
        batch.Add(damage);
        Position = damage.End;
        if (isTail)
        {
            EndWithDamagedTail(batch, end);
        }

        return true;
    }

    /// <summary>Checks what follows the last record. A bad end is a damaged tail, with a batch of its own.</summary>
    private bool AddEnd(FramedBatch batch)
    {
        if (_input.IsComplete)
        {
            FailIfLayoutIsWrong(isAtEnd: true);
        }

        if (_status.State == ReaderState.Failed)
        {
            return false;
        }

        if (Position != batch.Start)
        {
            if (_trial is not null)
            {
                _status.Wait(NoRecordYet);
            }

            return false;
        }

        if (_end.FindProblem(Position, _hasEnded, _reader) is not { } reject)
        {
            _status.Finish();
            return false;
        }

        if (!_input.IsComplete)
        {
            return WaitForMore(reject.Reason);
        }

        var isSkipped = reject.Kind == RejectKind.Junk && _probes.Plan.Options.SkipsJunk;
        if (isSkipped)
        {
            batch.SkippedBytes += reject.ByteCount;
        }
        else
        {
            batch.Rejects.Add(reject);
        }

        EndWithDamagedTail(batch, reject.Key.Offset + reject.ByteCount);
        return true;
    }

    private void EndWithDamagedTail(FramedBatch batch, long end)
    {
        batch.IsDamagedTail = true;
        _hasEnded = true;
        Position = Position with { Offset = end, Index = Checkpoint.AfterDamagedTail };
    }

    /// <param name="isAtEnd">The input has no more to show, which ends the trial.</param>
    private void FailIfLayoutIsWrong(bool isAtEnd)
    {
        if (_trial?.WhyWrong(isAtEnd) is { } reason)
        {
            _status.Fail(_trial.FirstProblem!, reason);
        }

        if (isAtEnd)
        {
            _trial = null;
        }
    }

    private bool WaitForMore(string reason)
    {
        _status.Wait(reason);
        return false;
    }
}
