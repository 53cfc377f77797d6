using Ingest.Parsers.Framing;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Decoding;

/// <summary>What became of a framed batch, or of as much of it as the rows had room for.</summary>
/// <param name="Rest">The first record that was left for later, if one was.</param>
internal readonly record struct DecodedPart(DecodeCounts Counts, Checkpoint? Rest);

/// <summary>Turns framed bytes into a target's records, and rejects. Each thread needs its own.</summary>
internal sealed class BatchDecoder(ReadPlan plan)
{
    private readonly IOutputMark _marks = plan.Target.CreateMark();
    private OutputBudget _budget;
    private Action<int>? _onGrowing;

    /// <summary>
    /// Records to reject for the given reason instead of writing them; set to decode again what a sink refused.
    /// </summary>
    public IReadOnlyDictionary<RecordKey, string>? Refusals { get; set; }

    public ReadPlan Plan { get; } = plan;

    public RecordCursor Cursor { get; } = plan.CreateCursor();

    /// <summary>Appends a batch of a file. The batch is left as it is, and can be decoded again.</summary>
    public DecodeCounts Decode(FramedBatch batch, long sourceId, RecordOutput output) =>
        Decode(batch, from: null, new RecordOrigin(sourceId), output, OutputBudget.Unlimited).Counts;

    /// <summary>The same, but it stops after the record that fills the rows. It decodes one record at least.</summary>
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
            (var counts, rest) = DecodeUntilFull(batch, rest, sourceId, output);
            yield return counts;
        } while (rest is not null);
    }

    /// <summary>Appends an input's header. Its footer's fields are absent until the reader has finished.</summary>
    public void WriteHeader(RecordArea header, RecordOrigin origin, RecordOutput output)
    {
        Cursor.Interpreter.StartRecord();
        Cursor.Writer.WriteHeader(header.Top, origin, output);
    }

    public DecodedPart Decode(
        FramedBatch batch,
        Checkpoint? from,
        RecordOrigin origin,
        RecordOutput output,
        OutputBudget budget
    )
    {
        var firstReject = output.Rejects.Count;
        var (counts, rest) = batch.Stretches.Count > 0 ? DecodeStretches(batch, from, origin, output, budget) : default;
        var ownRejectsEnd = output.Rejects.Count;
        foreach (var reject in batch.Rejects)
        {
            var isOutside = reject.Key.Offset < from?.Offset || reject.Key.Offset >= rest?.Offset;
            if (!isOutside)
            {
                output.Rejects.Add(reject with { Key = origin.KeyAt(reject.Key.Offset) });
                counts += new DecodeCounts(0, 0, reject.ByteCount, 0);
            }
        }

        if (ownRejectsEnd > firstReject && output.Rejects.Count > ownRejectsEnd)
        {
            output.Rejects.Sort(firstReject, output.Rejects.Count - firstReject, Reject.ByPlace);
        }

        var partBytes = (rest ?? batch.End).Offset - (from ?? batch.Start).Offset;
        var isWhole = from is null && rest is null;
        var skippedBytes = isWhole ? batch.SkippedBytes : partBytes - counts.LoadedBytes - counts.RejectedBytes;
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
        Cursor.RecordOrigin = origin;
        Cursor.Output = output;
        _budget = budget;
        output.OnGrowing = _onGrowing ??= StopIfFull;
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
                var part = Decode(frames with { Start = start }, batch, output);
                counts += part.Counts;
                hasBegun = true;
                if (part.Rest is not null)
                {
                    return part with { Counts = counts };
                }
            }

            return new DecodedPart(counts, null);
        }
        finally
        {
            output.OnGrowing = null;
            Cursor.Release();
        }
    }

    /// <summary>DecoderPair read their stop before each record, so moving it ends the run after the present one.</summary>
    private void StopIfFull(int moreBytes)
    {
        if (Cursor.Output!.HeldBytes + moreBytes >= _budget.HeldBytes)
        {
            Cursor.StopIndex = 0;
        }
    }

    private DecodedPart Decode(FrameStretch frames, FramedBatch batch, RecordOutput output)
    {
        var (rejectedRecords, rejectedBytes) = (0L, 0L);
        var next = frames.Start;
        var seeksOverflow = false;
        bool GoesOn() => next.Index < frames.End.Index && (next == frames.Start || !_budget.IsSpentBy(output));
        while (GoesOn())
        {
            if (Refusals is null or { Count: 0 } && !seeksOverflow)
            {
                next = DecodeUpToBadRecord(next, frames.End.Index, output, out seeksOverflow);
            }

            if (GoesOn())
            {
                var end = EndOf(next);
                if (DecodeOne(next, end, batch, output) is { } reject)
                {
                    output.Rejects.Add(reject);
                    (rejectedRecords, rejectedBytes) = (rejectedRecords + 1, rejectedBytes + reject.ByteCount);
                    seeksOverflow &= !Cursor.HasOverflowed;
                }

                next = new Checkpoint(end, next.Index + 1);
            }
        }

        var frameCount = next.Index - frames.Start.Index - rejectedRecords;
        var records = Plan.Use.Embedding is null ? frameCount : frameCount * batch.Area!.Kept!.Items.Count;
        var counts = new DecodeCounts(records, next.Offset - frames.Start.Offset - rejectedBytes, rejectedBytes, 0);
        return new DecodedPart(counts, next.Index < frames.End.Index ? next : null);
    }

    /// <summary>
    /// Marking every table before each record would slow all records for the sake of a few. So a failure drops the
    /// rows of the whole stretch, and its good records run again.
    /// </summary>
    private Checkpoint DecodeUpToBadRecord(Checkpoint from, long stopIndex, RecordOutput output, out bool overflows)
    {
        overflows = false;
        _marks.Set(output);
        while (true)
        {
            Cursor.Aim(from.Offset, from.Index);
            Cursor.StopIndex = stopIndex;
            if (Cursor.ReadToStop(Plan.DecodeFramed.Fastest))
            {
                return new Checkpoint(Cursor.Offset, Cursor.Index);
            }

            _marks.RollBack(output);
            stopIndex = Cursor.Index;
            overflows |= Cursor.HasOverflowed;
        }
    }

    private long EndOf(Checkpoint record)
    {
        Cursor.Aim(record.Offset, record.Index);
        return Cursor.ReadToStop(Plan.Skim.Fastest)
            ? Cursor.Offset
            : throw new InvalidOperationException($"The framed record at byte {record.Offset} no longer frames.");
    }

    private Reject? DecodeOne(Checkpoint record, long end, FramedBatch batch, RecordOutput output)
    {
        var key = Cursor.RecordOrigin.KeyAt(record.Offset);
        byte[] Data() =>
            batch
                .Buffer.Span.Slice(
                    (int)(record.Offset - batch.BufferStart),
                    (int)Math.Min(end - record.Offset, Plan.Options.Limits.MaxRejectBytes)
                )
                .ToArray();
        if (RefusalOf(key) is { } refusal)
        {
            return new Reject(key, end - record.Offset, RejectKind.Refused, refusal, Data());
        }

        return Plan.DecodeFramed.TryWrite(Cursor, record, _marks)
            ? null
            : Reject.For(Cursor.Failure!, record.Offset, end, Data()) with
            {
                Key = key,
            };
    }

    /// <summary>
    /// Embedded records have no bytes of their own in the input, so a refusal of one rejects their frame.
    /// </summary>
    private string? RefusalOf(RecordKey key) =>
        Plan.Use.Embedding is null
            ? Refusals?.GetValueOrDefault(key)
            : Refusals
                ?.FirstOrDefault(refused =>
                    refused.Key.SourceId == key.SourceId && (key.Position is null || refused.Key.Offset == key.Offset)
                )
                .Value;
}
