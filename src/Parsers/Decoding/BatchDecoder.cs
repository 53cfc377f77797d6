using Ingest.Parsers.Framing;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Decoding;

/// <summary>Turns framed batches into a target's records, and rejects. Each thread needs its own.</summary>
/// <remarks>Decoding appends to the output. The batch is left as it is, and can be decoded again.</remarks>
internal sealed class BatchDecoder
{
    private readonly StretchDecoder _stretches;
    private readonly BlockDecoder? _blocks;
    private readonly Action<int> _stopIfFull;
    private OutputBudget _budget;

    public BatchDecoder(ReadPlan plan)
    {
        Plan = plan;
        Cursor = plan.CreateCursor();
        _stretches = new StretchDecoder(plan, Cursor);
        _stopIfFull = StopIfFull;
        _blocks = plan.Blocks is null ? null : new BlockDecoder(plan, plan.Blocks.Content.CreateCursor());
    }

    public ReadPlan Plan { get; }

    public RecordCursor Cursor { get; }

    /// <summary>
    /// Records to reject for the given reason, and not to write. Set it to decode again what a sink has refused.
    /// </summary>
    public IReadOnlyDictionary<RecordKey, string>? Refusals
    {
        get => _stretches.Refusals;
        set
        {
            _stretches.Refusals = value;
            _blocks?.Refusals = value;
        }
    }

    /// <summary>Decodes a whole batch of a file, however large its output gets.</summary>
    public DecodeCounts Decode(FramedBatch batch, long sourceId, RecordOutput output) =>
        Decode(batch, from: null, new RecordOrigin(sourceId), output, OutputBudget.Unlimited).Counts;

    /// <summary>Decodes one record at least, and stops after the one that fills the output.</summary>
    /// <param name="from">The <see cref="DecodedPart.Rest"/> of an earlier call; null for the batch's start.</param>
    public DecodedPart DecodeUntilFull(FramedBatch batch, Checkpoint? from, long sourceId, RecordOutput output) =>
        Decode(batch, from, new RecordOrigin(sourceId), output, output.Budget);

    /// <summary>
    /// Decodes a whole batch in portions that each fit the output. The caller takes each portion, and clears the
    /// output, before it asks for the next.
    /// </summary>
    public IEnumerable<DecodeCounts> DecodeInPortions(FramedBatch batch, long sourceId, RecordOutput output)
    {
        Checkpoint? rest = null;
        do
        {
            var part = DecodeUntilFull(batch, rest, sourceId, output);
            rest = part.Rest;
            yield return part.Counts;
        } while (rest is not null);
    }

    /// <summary>
    /// Writes an input's header. The footer's fields are absent until the reader has got there.
    /// Its tree may read the input, so call this on the reader's thread, while the input is open.
    /// </summary>
    public void WriteHeader(RecordArea header, RecordOrigin origin, RecordOutput output)
    {
        Cursor.Interpreter.StartRecord();
        Cursor.Writer.WriteHeader(header.Top, origin, output);
    }

    /// <summary>Decodes from a record of the batch, and stops after the one that spends the budget.</summary>
    public DecodedPart Decode(
        FramedBatch batch,
        Checkpoint? from,
        RecordOrigin origin,
        RecordOutput output,
        OutputBudget budget
    )
    {
        var firstReject = output.Rejects.Count;
        var (counts, rest) = _blocks?.Decode(batch, from, origin, output, budget)
            ?? DecodeStretches(batch, from, origin, output, budget);
        var ownRejectsEnd = output.Rejects.Count;
        foreach (var reject in batch.Rejects)
        {
            var isOutside = reject.Key.Offset < from?.Offset || reject.Key.Offset >= rest?.Offset;
            if (!isOutside)
            {
                output.Rejects.Add(reject with { Key = origin.KeyAt(reject.Key.Offset) });
                counts += DecodeCounts.OfRejected(reject.ByteCount);
            }
        }

        var hasBothKinds = ownRejectsEnd > firstReject && output.Rejects.Count > ownRejectsEnd;
        if (hasBothKinds)
        {
            output.Rejects.Sort(firstReject, output.Rejects.Count - firstReject, Reject.ByPlace);
        }

        var partBytes = (rest ?? batch.End).Offset - (from ?? batch.Start).Offset;
        var isWhole = from is null && rest is null;
        var skippedBytes = isWhole
            ? batch.SkippedBytes + counts.SkippedBytes
            : partBytes - counts.LoadedBytes - counts.RejectedBytes;
        return new DecodedPart(counts with { SkippedBytes = skippedBytes }, rest);
    }

    private DecodedPart DecodeStretches(
        FramedBatch batch,
        Checkpoint? from,
        RecordOrigin origin,
        RecordOutput output,
        OutputBudget budget
    )
    {
        if (batch.Stretches.Count == 0)
        {
            return default;
        }

        Cursor.RecordOrigin = origin;
        Cursor.Output = output;
        _budget = budget;
        output.OnGrowing = _stopIfFull;
        try
        {
            var counts = default(DecodeCounts);
            var hasBegun = false;
            foreach (var frames in batch.Stretches)
            {
                if (frames.End.Offset <= from?.Offset)
                {
                    continue;
                }

                if (hasBegun && budget.IsSpentBy(output))
                {
                    return new DecodedPart(counts, frames.Start);
                }

                batch.Show(frames, Cursor);
                var start = frames.Start.Offset < from?.Offset ? from.Value : frames.Start;
                var part = _stretches.Decode(start, frames.End, budget);
                counts += part.Counts;
                hasBegun = true;
                if (part.Rest is not null)
                {
                    return part with { Counts = counts };
                }
            }

            return new DecodedPart(counts, Rest: null);
        }
        finally
        {
            output.OnGrowing = null;
            Cursor.Release();
        }
    }

    /// <summary>A loop reads its stop before each record, so moving the stop ends it after the present one.</summary>
    private void StopIfFull(int moreBytes)
    {
        if (Cursor.Output!.HeldBytes + moreBytes >= _budget.HeldBytes)
        {
            Cursor.StopIndex = 0;
        }
    }
}
