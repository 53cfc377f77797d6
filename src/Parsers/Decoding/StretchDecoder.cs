using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Decoding;

/// <summary>What became of some framed records, or of as many of them as the output had room for.</summary>
/// <param name="Rest">The first record that was left for later, if one was.</param>
internal readonly record struct DecodedPart(DecodeCounts Counts, Checkpoint? Rest);

/// <summary>
/// Decodes frames that follow each other, and rejects each that fails. The cursor must see their bytes, and have its
/// origin and output.
/// </summary>
internal sealed class StretchDecoder(ReadPlan plan, RecordCursor cursor)
{
    private readonly IOutputMark _mark = plan.Target.CreateMark();

    /// <summary>Records to reject for the given reason, and not to write.</summary>
    public IReadOnlyDictionary<RecordKey, string>? Refusals { get; set; }

    /// <summary>Decodes one record at least, and stops after the one that spends the budget.</summary>
    public DecodedPart Decode(Checkpoint start, Checkpoint end, OutputBudget budget)
    {
        var output = cursor.Output!;
        var hasRefusals = Refusals is { Count: > 0 };
        var next = start;
        var rejectedFrames = 0L;
        var rejectedBytes = 0L;

        // An overflow does not say which record caused it, so they then go one by one until it shows.
        var seeksOverflow = false;
        while (GoesOn())
        {
            if (!hasRefusals && !seeksOverflow)
            {
                next = DecodeUpToBadRecord(next, end.Index, out seeksOverflow);
                if (!GoesOn())
                {
                    break;
                }
            }

            var recordEnd = EndOf(next);
            if (DecodeOne(next, recordEnd.Offset) is { } reject)
            {
                output.Rejects.Add(reject with { Context = next.Context });
                rejectedFrames++;
                rejectedBytes += reject.ByteCount;
                seeksOverflow &= !cursor.HasOverflowed;
            }

            next = recordEnd;
        }

        var loadedFrames = next.Index - start.Index - rejectedFrames;
        var recordsPerFrame = plan.Use.Embedding is null ? 1 : cursor.Area.Kept!.Items.Count;
        var loadedBytes = next.Offset - start.Offset - rejectedBytes;
        var counts = new DecodeCounts(loadedFrames * recordsPerFrame, loadedBytes, rejectedBytes, SkippedBytes: 0);
        return new DecodedPart(counts, next.Index < end.Index ? next : null);

        bool GoesOn() => next.Index < end.Index && (next == start || !budget.IsSpentBy(output));
    }

    /// <summary>
    /// Marking the output before each record would slow all records for the sake of a few. So a failure drops all that
    /// this call wrote, and the good records before it are decoded again.
    /// </summary>
    private Checkpoint DecodeUpToBadRecord(Checkpoint from, long stopIndex, out bool overflows)
    {
        overflows = false;
        _mark.Set(cursor.Output!);
        while (true)
        {
            cursor.Aim(from);
            cursor.StopIndex = stopIndex;
            if (cursor.ReadToStop(plan.DecodeFramed.Fastest))
            {
                return cursor.Position;
            }

            _mark.RollBack(cursor.Output!);
            stopIndex = cursor.Index;
            overflows |= cursor.HasOverflowed;
        }
    }

    /// <summary>A record that frames changes state, even if it is then rejected.</summary>
    private Checkpoint EndOf(Checkpoint record)
    {
        cursor.Aim(record);
        return cursor.ReadToStop(plan.Skim.Fastest)
            ? cursor.Position
            : throw new InvalidOperationException($"The framed record at byte {record.Offset} no longer frames.");
    }

    private Reject? DecodeOne(Checkpoint record, long end)
    {
        var key = cursor.RecordOrigin.KeyAt(record.Offset);
        if (RefusalOf(key) is { } refusal)
        {
            return new Reject(key, end - record.Offset, RejectKind.Refused, refusal, Sample());
        }

        if (plan.DecodeFramed.TryWrite(cursor, record, _mark))
        {
            return null;
        }

        var reject = Reject.For(cursor.Failure!, record.Offset, end, Sample());
        return reject with { Key = key };

        byte[] Sample() =>
            cursor
                .VisibleBytes()
                .Read(record.Offset, (int)Math.Min(end - record.Offset, plan.Options.Limits.MaxRejectBytes))
                .ToArray();
    }

    private string? RefusalOf(RecordKey key)
    {
        if (Refusals is null || plan.Use.Embedding is null)
        {
            return Refusals?.GetValueOrDefault(key);
        }

        // Embedded records have no bytes of their own in the input, so a refusal of one rejects their frame.
        bool IsInFrame(RecordKey refused) =>
            refused.SourceId == key.SourceId && (key.Position is null || refused.Offset == key.Offset);

        return Refusals.FirstOrDefault(refusal => IsInFrame(refusal.Key)).Value;
    }
}
