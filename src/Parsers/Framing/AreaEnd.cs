using Ingest.Parsers.Analysis;
using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing;

/// <summary>
/// Knows how one input's records end, and checks what follows the last: that all were there, that the footer is good,
/// and that nothing comes after it.
/// </summary>
internal sealed class AreaEnd
{
    private readonly ReadPlan _plan;
    private readonly FramedInput _input;
    private readonly RecordArea _area;

    /// <summary><c>repeat-until</c> asks only about the stream, so its answer changes when the input grows.</summary>
    private readonly bool _endsByPosition;

    /// <summary>The layout's records end with their input, and so go on in the next message.</summary>
    private readonly bool _restartsInEachMessage;

    public AreaEnd(ReadPlan plan, FramedInput input)
    {
        _plan = plan;
        _input = input;
        _area = input.Area;
        var field = _area.Field;
        _endsByPosition = field.Repeat == Repeat.Until && !field.RepeatExpr!.Parts().OfType<CurrentItem>().Any();
        var endsWithInput = plan.Records.Kind == StreamKind.WholeInput || _endsByPosition;
        _restartsInEachMessage = endsWithInput && input.Bytes.Messages is not null;
    }

    /// <summary>How many records there are to be; <see cref="long.MaxValue"/> if nothing counts them.</summary>
    public long RecordCount => _restartsInEachMessage ? long.MaxValue : _area.Count;

    /// <summary>Whether a record that satisfies <c>repeat-until</c> ends the records of this input.</summary>
    public bool HeedsLastRecord => !_input.IsExcerpt && !_restartsInEachMessage;

    /// <summary>An end that depends on the position is not marked, as a longer input goes on from there.</summary>
    public Checkpoint AfterLastRecord(Checkpoint end) =>
        _endsByPosition ? end : end with { Index = Checkpoint.AfterLastRecord };

    /// <summary>Whether such an unmarked end lies at a checkpoint.</summary>
    public bool EndsByPositionAt(Checkpoint at)
    {
        if (!_endsByPosition || at.Index <= 0)
        {
            return false;
        }

        try
        {
            var interpreter = new Interpreter(_plan.Options.Limits);
            interpreter.StartRecord(_area.Stream.Fork(at.Offset));
            return interpreter.IsLastItem(_area.PlaceOf(at.Index - 1), null);
        }
        catch (DataException)
        {
            return false;
        }
    }

    /// <summary>Reads the footer, and returns the reject for a bad end, if it is one.</summary>
    /// <param name="hasSeenLast">A record has satisfied <c>repeat-until</c>.</param>
    public Reject? FindProblem(Checkpoint end, bool hasSeenLast, FrameReader reader)
    {
        var isInputsOwnEnd = !_input.IsExcerpt && end.Offset < reader.Until;
        if (!isInputsOwnEnd || end.Index == Checkpoint.AfterDamagedTail)
        {
            return null;
        }

        if (!hasSeenLast && !AreAllRecordsThere(end, reader.Window.IsAtLimit))
        {
            var reason = $"truncated input: {DescribeMissing(end)}";
            return new Reject(new RecordKey(0, end.Offset), 0, RejectKind.Truncated, reason, []);
        }

        return _plan.HasRecordStream && !RecordsTakeTheRest() ? CheckFooter(end.Offset, reader.Probe) : null;
    }

    /// <param name="isAtLimit">The records have reached the end that a size gives them.</param>
    private bool AreAllRecordsThere(Checkpoint end, bool isAtLimit)
    {
        if (_restartsInEachMessage || end.Index >= _area.Count)
        {
            return true;
        }

        var repeat = _area.Field.Repeat;
        if (isAtLimit && repeat != Repeat.Count)
        {
            return true;
        }

        var mayEndHere = repeat == Repeat.ToEnd || (repeat == Repeat.Until && end.Index == 0);
        return mayEndHere && _area.Stream.End is null;
    }

    private string DescribeMissing(Checkpoint end)
    {
        if (_area.Field.Repeat == Repeat.Count)
        {
            return $"the header promises {_area.Count} records, but the input ends after {end.Index}";
        }

        return _area.Stream.End is { } promised
            ? $"the header says that the records reach to byte {promised}, but the input ends first"
            : "the input ends before the record that marks the end";
    }

    private bool RecordsTakeTheRest()
    {
        var field = _area.Field;
        var runToInputEnd = field.Repeat == Repeat.ToEnd && _area.Stream.End is null && _area.Count > 0;
        return runToInputEnd && _plan.Records.Containers.Count == 0 && field.Owner.Sequence.LastOrDefault() == field;
    }

    private Reject? CheckFooter(long recordsEnd, RecordProbe probe)
    {
        long footerEnd;
        try
        {
            footerEnd = _area.ReadFooter(recordsEnd, probe.Cursor.Interpreter);
            probe.TryHeader(_area);
        }
        catch (DataException failure)
        {
            _area.ForgetFooter();
            var reject = Reject.For(failure, recordsEnd, _input.Bytes.Length, Sample(recordsEnd));
            return reject with { Reason = Reject.BadFooter + reject.Reason };
        }

        // Where instances point into the input, bytes after the sequence are theirs.
        if (_plan.Use.HasPositionedParts || _input.Bytes.Read(footerEnd, stackalloc byte[1]) == 0)
        {
            return null;
        }

        var key = new RecordKey(0, footerEnd);
        var byteCount = _input.Bytes.Length - footerEnd;
        return new Reject(key, byteCount, RejectKind.Junk, Reject.AfterLastField, Sample(footerEnd));
    }

    private byte[] Sample(long from)
    {
        var bytes = new byte[Math.Clamp(_input.Bytes.Length - from, 0, _plan.Options.Limits.MaxRejectBytes)];
        return bytes[.._input.Bytes.Read(from, bytes)];
    }
}
