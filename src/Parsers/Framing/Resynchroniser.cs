using System.Numerics;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing;

internal enum DamageShape
{
    /// <summary>Whole records, whose lengths hold.</summary>
    Records,

    /// <summary>Bytes that a search passed over.</summary>
    Searched,

    /// <summary>All that is left, as the layout gives no safe way on.</summary>
    Rest,
}

/// <summary>Bytes from a bad record up to the next place worth reading.</summary>
internal readonly record struct Damage(Checkpoint End, DamageShape Shape);

/// <summary>
/// Finds the next good record after a bad one, from what the layout states. docs/internals/damage.md gives the rules.
/// </summary>
internal sealed class Resynchroniser(
    FrameFacts facts,
    FrameReader reader,
    FrameChains chains,
    LaterHeaders headers,
    bool expectsJunk
)
{
    /// <summary>
    /// Evidence that random bytes fake too rarely to matter, and the least that one frame alone is believed on.
    /// </summary>
    private const int SureBits = 32;
    private const int FairBits = 16;

    /// <summary>The least evidence that makes trying every offset worthwhile.</summary>
    private const int SearchableBits = 8;

    private const int MaxChainFrames = 8;
    private const int MaxBadFramesInRow = 16;
    private const int MaxBadFixedFramesInRow = 64;
    private const int MaxFrameGroupsInPayload = 4;
    private const int MaxCutFrameBytes = 1024;
    private const int CreditPerByte = 64;

    /// <summary>In an input that is odd throughout, this many frames with sync bytes are believed.</summary>
    private const int OddChainFrames = 3;

    /// <summary>Neither sync bytes nor a checksum mark a record, so only its values tell it from other bytes.</summary>
    private readonly bool _isUnmarked = facts is { Sync: null, ChecksumBits: 0 };

    /// <summary>Without a checksum, a torn frame, or one with a damaged length, passes its own checks.</summary>
    public bool SuspectsLengths =>
        facts switch
        {
            { ChecksumBits: > 0 } => false,
            { Sync: not null } => facts.FixedBytes is null,
            _ => Searches && facts.EvidenceBits >= FairBits,
        };

    private bool Searches =>
        facts switch
        {
            { Sync: not null } => true,
            { Delimiter: not null } => false,
            { ChecksumBits: > 0 } => true,

            // The next message is a sure start, which is better than a guess on weak evidence.
            _ when reader.Message is not null => false,
            _ => facts.HasUsualRules || (facts.FixedBytes is null && facts.EvidenceBits >= SearchableBits),
        };

    /// <summary>
    /// Whether the sync bytes stand at an offset, as far as the input reaches, with at most that many wrong bits.
    /// </summary>
    public bool HasSyncAt(long offset, int wrongBits = 0)
    {
        if (facts.Sync is not { } sync)
        {
            return true;
        }

        var found = reader.Window.Cover(offset, offset + facts.SyncOffset + sync.Length);
        for (var index = facts.SyncOffset; index < found.Length; index++)
        {
            wrongBits -= BitOperations.PopCount((uint)(found[index] ^ sync[index - facts.SyncOffset]));
        }

        return wrongBits >= 0;
    }

    /// <param name="isOversized">The record is past the size limit.</param>
    /// <param name="giveUpAt">Where to stop searching.</param>
    public Damage Recover(Checkpoint bad, bool isOversized, long giveUpAt)
    {
        var damage = Step(bad, isOversized, giveUpAt);
        while (damage.Shape != DamageShape.Rest && damage.End.Offset < giveUpAt && ContinuesJunk(damage.End))
        {
            reader.LetGoBefore(damage.End.Offset);
            damage = Step(damage.End, isOversized: false, giveUpAt) with { Shape = DamageShape.Searched };
        }

        return damage;
    }

    /// <summary>
    /// The start of good frames inside the frame before <paramref name="end"/> that run on past it, which proves its
    /// length false.
    /// </summary>
    public long? FindOverrun(Checkpoint frame, long end)
    {
        if (IsFollowedByRecord(frame.Next(end)))
        {
            return null;
        }

        for (var next = frame.Offset; (next = NextStart(next, frame.Index, end)) < end; )
        {
            var (frames, reached) = chains.Follow(frame with { Offset = next }, int.MaxValue, end);
            var missing = _isUnmarked ? Math.Max(1, FramesToFind(0) - frames) : Math.Max(0, 2 - frames);
            if (reached > end && chains.Confirms(frame with { Offset = reached }, missing))
            {
                return next;
            }

            next = Math.Max(next, frames > 1 ? reached - 1 : next);
        }

        return null;
    }

    /// <summary>The next damaged frame within junk: sync bytes, with a length that stays inside the junk.</summary>
    public (long Start, long End)? FindDamagedFrame(Checkpoint junk, long end)
    {
        for (var next = junk.Offset - 1; facts.Sync is not null && (next = NextStart(next, junk.Index, end)) < end; )
        {
            var frameEnd = reader.Measure(junk with { Offset = next });
            var isCutShort =
                frameEnd is null && facts.Sync.Length > 1 && end - next < MaxCutFrameBytes && reader.IsEnd(end);
            if (frameEnd <= end || isCutShort)
            {
                return (next, frameEnd ?? end);
            }
        }

        return null;
    }

    /// <summary>Whether a search from a place finds a record before the end.</summary>
    public bool FindsRecordAfter(Checkpoint at) =>
        Searches && !reader.IsEnd(Search(at.Offset, at.Index, long.MaxValue));

    /// <summary>
    /// Whether a usual record starts at a place, even one that is cut short, or the records stop there.
    /// </summary>
    public bool IsFollowedByRecord(Checkpoint end)
    {
        var next = chains.AfterEndMark(end);
        return chains.IsBreak(next.Offset)
            || reader.SkimUsual(next) is not null
            || (facts.Sync is not null && HasSyncAt(next.Offset) && reader.IsCutShort(next, isUsual: false));
    }

    private bool ContinuesJunk(Checkpoint at) =>
        Searches
        && !chains.IsBreak(at.Offset)
        && (facts.Sync is null ? facts.ChecksumBits > 0 : !HasSyncAt(at.Offset))
        && reader.Skim(at, isGuess: true) is null;

    private Damage Step(Checkpoint bad, bool isOversized, long giveUpAt)
    {
        var looksLikeRecord = LooksLikeRecord(bad.Offset);
        var after = new Checkpoint(0, bad.Index + (looksLikeRecord ? 1 : 0));
        var declared =
            !looksLikeRecord ? null
            : isOversized && facts.Sync is null ? reader.MeasureOversized(bad)
            : reader.Measure(bad);
        if (!Searches)
        {
            return
                declared is { } end
                && (
                    facts.FixedBytes is not null
                    || facts.Delimiter is not null
                    || LengthsHold(after with { Offset = end })
                )
                ? new Damage(after with { Offset = end }, DamageShape.Records)
                : SkipBlindly(bad, after, giveUpAt);
        }

        // An odd record is bad only because its length has led nowhere.
        if (declared is { } declaredEnd && !chains.AreOdd(bad, 1) && LengthsHold(after with { Offset = declaredEnd }))
        {
            var trueEnd = facts.FixedBytes is null && !isOversized ? FindTrueEnd(bad, declaredEnd) : declaredEnd;
            return new Damage(after with { Offset = trueEnd }, DamageShape.Records);
        }

        return new Damage(after with { Offset = Search(bad.Offset, after.Index, giveUpAt) }, DamageShape.Searched);
    }

    /// <summary>
    /// Where a bad record ends: at its declared end, or at the first frame or header that it swallowed.
    /// </summary>
    private long FindTrueEnd(Checkpoint bad, long declaredEnd)
    {
        var end = FindSwallowed(bad, declaredEnd) ?? declaredEnd;
        if (headers.Find(bad.Offset + 1, end) is not { } header)
        {
            return end;
        }

        var isQuoted = header.End < end && end == declaredEnd && reader.SkimUsual(bad.Next(end)) is not null;
        return isQuoted ? end : header.Start;
    }

    /// <summary>One wrong bit is forgiven, where the sync bytes are long enough for that to mean something.</summary>
    private bool LooksLikeRecord(long offset) =>
        HasSyncAt(offset, facts.Sync?.Length > 1 || facts.FixedBytes is not null ? 1 : 0);

    private Damage SkipBlindly(Checkpoint bad, Checkpoint after, long giveUpAt)
    {
        var (offset, isFound) = reader.Find(
            facts.Delimiter,
            0,
            bad.Offset,
            facts.Delimiter is null ? giveUpAt : long.MaxValue
        );
        return isFound
            ? new Damage(after with { Offset = offset + facts.Delimiter!.Length }, DamageShape.Records)
            : new Damage(after with { Offset = offset }, DamageShape.Rest);
    }

    /// <summary>
    /// Whether following the records' own lengths from a place meets enough good ones, or the very end.
    /// </summary>
    private bool LengthsHold(Checkpoint at)
    {
        var goodNeeded = FramesFor(
            facts.Sync is null ? SureBits : FairBits,
            facts.FixedBytes is null ? 3 : MaxChainFrames
        );
        var badAllowed =
            facts.FixedBytes is not null && facts.EvidenceBits < FairBits ? MaxBadFixedFramesInRow
            : facts.Sync is null && facts.ChecksumBits > 0 ? 2
            : MaxBadFramesInRow;
        for (var good = 0; !chains.IsBreak(at.Offset); )
        {
            var end = reader.SkimUsual(at);
            if (end is not null && ++good == goodNeeded)
            {
                return true;
            }

            // Much of a damaged record's own content would pass for odd records.
            if (good == 0 && chains.AreOdd(at, 1))
            {
                return false;
            }

            if (end is null && (--badAllowed < 0 || !LooksLikeRecord(at.Offset) || (end = reader.Measure(at)) is null))
            {
                // A last record that is cut short does not discredit good ones before it.
                return good > 0 && facts.ChecksumBits == 0 && facts.Sync is null && badAllowed >= 0;
            }

            at = chains.AfterEndMark(at.Next(end.Value));
        }

        return true;
    }

    /// <summary>
    /// A damaged length may land on a later record by chance. The frames that it swallowed then lead up to that
    /// record, whereas frames that are only quoted in a payload stop short of it.
    /// </summary>
    public long? FindSwallowed(Checkpoint bad, long end)
    {
        long? first = null;
        var groups = 0;
        for (var next = bad.Offset; (next = NextStart(next, bad.Index, end)) < end; )
        {
            var (frames, reached) = chains.Follow(bad with { Offset = next }, int.MaxValue, end);
            var isBelieved = frames >= FramesFor(facts.Sync is null ? SureBits : FairBits, MaxChainFrames);
            var isOneEnough = facts.ChecksumBits > 0 || facts.HasUsualRules;
            var leadsUpToEnd = reached == end && frames >= (isOneEnough ? 1 : 2);
            var missing = frames > MaxChainFrames ? 0 : FramesFor(SureBits, MaxChainFrames);
            if (leadsUpToEnd || (reached > end && chains.Confirms(bad with { Offset = reached }, missing)))
            {
                return first ?? next;
            }

            if (isBelieved && reached < end)
            {
                first ??= next;
                if (
                    ++groups > MaxFrameGroupsInPayload
                    || (
                        facts.Sync is { } sync
                        && end - reached > facts.SyncOffset + sync.Length
                        && LooksLikeRecord(reached)
                    )
                )
                {
                    return first;
                }

                next = reached;
            }
        }

        return null;
    }

    private long Search(long from, long index, long giveUpAt)
    {
        var credited = from;
        while (true)
        {
            var next = NextStart(credited, index, giveUpAt);
            if (headers.Find(credited + 1, next + 1) is { } header)
            {
                return header.Start;
            }

            if (next >= giveUpAt || reader.IsEnd(next))
            {
                return next;
            }

            reader.Credit += (next - credited) * CreditPerByte;
            credited = next;
            reader.LetGoBefore(next);
            if (StartsRecords(new Checkpoint(next, index), next - from))
            {
                return next;
            }
        }
    }

    private bool StartsRecords(Checkpoint start, long searchedBytes)
    {
        if (reader.SkimUsual(start) is not { } end)
        {
            return facts.Sync is not null && chains.AreOdd(start, OddChainFrames);
        }

        return chains.Confirms(start.Next(end), FramesToFind(searchedBytes) - 1)
            && (facts.EvidenceBits >= SureBits || facts.Sync is null || FindOverrun(start, end) is null);
    }

    /// <summary>The more places have been tried, the likelier a false match, and the more evidence it takes.</summary>
    private int FramesToFind(long searchedBytes)
    {
        var bits = facts switch
        {
            { Sync: null, ChecksumBits: > 0 } => SureBits,
            { Sync: null } => SureBits + FairBits,
            _ when expectsJunk => 0,
            _ => Math.Max(FairBits, BitOperations.Log2((ulong)searchedBytes) + 8),
        };
        return FramesFor(bits, MaxChainFrames);
    }

    /// <summary>The next offset after the given one at which a record may start.</summary>
    private long NextStart(long after, long index, long before) =>
        facts.Sync is { } sync
            ? reader.Find(sync, facts.SyncOffset, after + 1, before).Offset
            : reader.PassNonRecords(new Checkpoint(after + 1, index), before);

    private int FramesFor(int bits, int most) =>
        Math.Clamp((bits + facts.EvidenceBits - 1) / Math.Max(facts.EvidenceBits, 1), 1, most);
}
