using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing.Recovery;

/// <summary>Bytes from a bad record up to the next place worth reading.</summary>
internal readonly record struct DamageExtent(Checkpoint End, DamageShape Shape);

/// <summary>
/// Finds the next good record after a bad one, from what the layout states. docs/internals/damage.md gives the rules.
/// </summary>
internal sealed class Resynchroniser(
    FrameFacts facts,
    FrameReader reader,
    FrameChains chains,
    FrameStarts starts,
    SearchEvidence evidence,
    LengthChecks lengths,
    LaterHeaders headers
)
{
    private const int CreditPerByte = 64;

    /// <summary>In an input that is odd throughout, this many frames with sync bytes are believed.</summary>
    private const int OddChainFrames = 3;

    /// <param name="isOversized">The record is past the size limit.</param>
    /// <param name="giveUpAt">Where to stop searching.</param>
    public DamageExtent Recover(Checkpoint bad, bool isOversized, long giveUpAt)
    {
        var damage = Step(bad, isOversized, giveUpAt);
        while (damage.Shape != DamageShape.Rest && damage.End.Offset < giveUpAt && ContinuesJunk(damage.End))
        {
            reader.LetGoBefore(damage.End.Offset);
            damage = Step(damage.End, isOversized: false, giveUpAt) with { Shape = DamageShape.Searched };
        }

        return damage;
    }

    /// <summary>Whether a search from a place finds a record before the end.</summary>
    public bool FindsRecordAfter(Checkpoint at) => evidence.AllowsSearch && !reader.IsEnd(Search(at, long.MaxValue));

    /// <summary>Where records start, from a place that may lie inside one; else the end.</summary>
    public long FindFooting(Checkpoint from)
    {
        if (evidence.AllowsSearch)
        {
            return Search(from.At(from.Offset - 1), long.MaxValue);
        }

        var (offset, isFound) = reader.Find(facts.Delimiter, ahead: 0, from.Offset, long.MaxValue);
        return isFound ? offset + facts.Delimiter!.Length : offset;
    }

    private bool ContinuesJunk(Checkpoint at)
    {
        if (!evidence.AllowsSearch || chains.IsBreak(at.Offset))
        {
            return false;
        }

        var lacksMark = facts.Sync is null ? facts.ChecksumBits > 0 : !starts.HasSyncAt(at.Offset);
        return lacksMark && reader.Skim(at, isGuess: true) is null;
    }

    private DamageExtent Step(Checkpoint bad, bool isOversized, long giveUpAt)
    {
        // Junk is no record, so it does not count as one.
        var looksLikeRecord = starts.LooksLikeRecord(bad.Offset);
        var counted = looksLikeRecord ? bad.Next(bad.Offset) : bad;
        var statedEnd = looksLikeRecord ? Measure(bad, isOversized) : null;
        if (!evidence.AllowsSearch)
        {
            return StepWithoutSearch(counted, statedEnd, giveUpAt);
        }

        // An odd record is bad only because its length has led nowhere.
        if (statedEnd is { } end && !chains.AreOdd(bad, 1) && lengths.HoldFrom(counted.At(end)))
        {
            var maySwallow = facts.FixedBytes is null && !isOversized;
            return new DamageExtent(counted.At(maySwallow ? FindTrueEnd(bad, end) : end), DamageShape.Records);
        }

        return new DamageExtent(counted.At(Search(counted, giveUpAt)), DamageShape.Searched);
    }

    private long? Measure(Checkpoint bad, bool isOversized) =>
        isOversized && facts.Sync is null ? reader.MeasureOversized(bad) : reader.Measure(bad);

    /// <param name="bad">The bad record's offset, with the count of records that holds after it.</param>
    private DamageExtent StepWithoutSearch(Checkpoint bad, long? statedEnd, long giveUpAt)
    {
        var isEndSure = facts.FixedBytes is not null || facts.Delimiter is not null;
        if (statedEnd is { } end && (isEndSure || lengths.HoldFrom(bad.At(end))))
        {
            return new DamageExtent(bad.At(end), DamageShape.Records);
        }

        var before = facts.Delimiter is null ? giveUpAt : long.MaxValue;
        var (offset, isFound) = reader.Find(facts.Delimiter, ahead: 0, bad.Offset, before);
        return isFound
            ? new DamageExtent(bad.At(offset + facts.Delimiter!.Length), DamageShape.Records)
            : new DamageExtent(bad.At(offset), DamageShape.Rest);
    }

    /// <summary>
    /// Where a bad record ends: at its stated end, or at the first frame or header that it swallowed.
    /// </summary>
    private long FindTrueEnd(Checkpoint bad, long statedEnd)
    {
        var end = lengths.FindSwallowed(bad, statedEnd) ?? statedEnd;
        if (headers.Find(bad.Offset + 1, end) is not { } header)
        {
            return end;
        }

        var isQuoted = header.End < end && end == statedEnd && reader.SkimUsual(bad.Next(end)) is not null;
        return isQuoted ? end : header.Start;
    }

    /// <summary>The offset after a place at which records or a header start; else where the search ends.</summary>
    private long Search(Checkpoint from, long giveUpAt)
    {
        var tried = from;
        while (true)
        {
            var next = starts.Next(tried, giveUpAt);
            if (headers.Find(tried.Offset + 1, next.Offset + 1) is { } header)
            {
                return header.Start;
            }

            if (next.Offset >= giveUpAt || reader.IsEnd(next.Offset))
            {
                return next.Offset;
            }

            reader.Credit += (next.Offset - tried.Offset) * CreditPerByte;
            reader.LetGoBefore(next.Offset);
            if (StartsRecords(next, searchedBytes: next.Offset - from.Offset))
            {
                return next.Offset;
            }

            tried = next;
        }
    }

    private bool StartsRecords(Checkpoint start, long searchedBytes)
    {
        if (reader.PassUsual(start) is not { } next)
        {
            return facts.Sync is not null && chains.AreOdd(start, OddChainFrames);
        }

        if (!chains.Confirms(next, evidence.FramesToEndSearch(searchedBytes) - 1))
        {
            return false;
        }

        var frame = start with { Context = next.Context };
        return evidence.IsOneFrameSure || facts.Sync is null || lengths.FindOverrun(frame, next.Offset) is null;
    }
}
