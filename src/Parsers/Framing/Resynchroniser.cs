using System.Numerics;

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
internal readonly record struct Damage(RecordBoundary End, DamageShape Shape);

/// <summary>Finds the next good record after a bad one, from what the layout states. docs/damage.md gives the rules.</summary>
internal sealed class Resynchroniser(FrameFacts facts, FrameReader reader, bool expectsJunk)
{
    /// <summary>Evidence that random bytes fake too rarely to matter, and the least that one frame alone is believed on.</summary>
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

    private readonly bool _searches = facts.Sync is not null || (facts.Delimiter is null && (facts.ChecksumBits > 0 || (facts.FixedBytes is null && facts.EvidenceBits >= SearchableBits)));

    /// <summary>With sync bytes and no checksum, a frame with a damaged length passes its own checks.</summary>
    public bool SuspectsLengths { get; } = facts is { Sync: not null, ChecksumBits: 0, FixedBytes: null };

    /// <summary>Whether the sync bytes stand at an offset, as far as the input reaches, with at most that many wrong bits.</summary>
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
    public Damage Recover(RecordBoundary bad, bool isOversized, long giveUpAt)
    {
        var damage = Step(bad, isOversized, giveUpAt);
        while (damage.Shape != DamageShape.Rest && damage.End.Offset < giveUpAt && ContinuesJunk(damage.End))
        {
            reader.LetGoBefore(damage.End.Offset);
            damage = Step(damage.End, isOversized: false, giveUpAt) with { Shape = DamageShape.Searched };
        }

        return damage;
    }

    /// <summary>The start of good frames inside the frame before <paramref name="end"/> that run on past it, which proves its length false.</summary>
    public long? FindOverrun(RecordBoundary frame, long end)
    {
        if (reader.IsEnd(end) || HasSyncAt(end))
        {
            return null;
        }

        for (var next = NextStart(frame.Offset + 1, end); next < end; next = NextStart(next + 1, end))
        {
            var (frames, reached) = Follow(frame with { Offset = next }, int.MaxValue, end);
            if (reached > end && (frames > 1 || Confirms(frame with { Offset = reached }, 1)))
            {
                return next;
            }

            next = Math.Max(next, frames > 1 ? reached - 1 : next);
        }

        return null;
    }

    /// <summary>The next damaged frame within junk: sync bytes, with a length that stays inside the junk.</summary>
    public (long Start, long End)? FindDamagedFrame(RecordBoundary junk, long end)
    {
        for (var next = NextStart(junk.Offset, end); facts.Sync is not null && next < end; next = NextStart(next + 1, end))
        {
            var frameEnd = reader.Measure(junk with { Offset = next });
            var isCutShort = frameEnd is null && facts.Sync.Length > 1 && end - next < MaxCutFrameBytes && reader.IsEnd(end);
            if (frameEnd <= end || isCutShort)
            {
                return (next, frameEnd ?? end);
            }
        }

        return null;
    }

    private bool ContinuesJunk(RecordBoundary at) =>
        _searches && !reader.IsEnd(at.Offset) && (facts.Sync is null ? facts.ChecksumBits > 0 : !HasSyncAt(at.Offset)) && reader.Skim(at, isGuess: true) is null;

    private Damage Step(RecordBoundary bad, bool isOversized, long giveUpAt)
    {
        var looksLikeRecord = LooksLikeRecord(bad.Offset);
        var after = new RecordBoundary(0, bad.Index + (looksLikeRecord ? 1 : 0));
        var declared = !looksLikeRecord ? null : isOversized && facts.Sync is null ? reader.MeasureOversized(bad) : reader.Measure(bad);
        if (!_searches)
        {
            return declared is { } end && (facts.FixedBytes is not null || facts.Delimiter is not null || LengthsHold(after with { Offset = end }))
                ? new Damage(after with { Offset = end }, DamageShape.Records)
                : SkipBlindly(bad, after, giveUpAt);
        }

        if (declared is { } declaredEnd && LengthsHold(after with { Offset = declaredEnd }))
        {
            var swallowed = facts.FixedBytes is null && !isOversized ? FindSwallowed(bad, declaredEnd) : null;
            return new Damage(after with { Offset = swallowed ?? declaredEnd }, DamageShape.Records);
        }

        return new Damage(after with { Offset = Search(bad.Offset, after.Index, giveUpAt) }, DamageShape.Searched);
    }

    /// <summary>One wrong bit is forgiven, where the sync bytes are long enough for that to mean something.</summary>
    private bool LooksLikeRecord(long offset) => HasSyncAt(offset, facts.Sync?.Length > 1 || facts.FixedBytes is not null ? 1 : 0);

    private Damage SkipBlindly(RecordBoundary bad, RecordBoundary after, long giveUpAt)
    {
        var (offset, isFound) = reader.Find(facts.Delimiter, 0, bad.Offset, facts.Delimiter is null ? giveUpAt : long.MaxValue);
        return isFound ? new Damage(after with { Offset = offset + facts.Delimiter!.Length }, DamageShape.Records) : new Damage(after with { Offset = offset }, DamageShape.Rest);
    }

    /// <summary>Whether following the records' own lengths from a place meets enough good ones, or the very end.</summary>
    private bool LengthsHold(RecordBoundary at)
    {
        var goodNeeded = FramesFor(facts.Sync is null ? SureBits : FairBits, facts.FixedBytes is null ? 3 : MaxChainFrames);
        var badAllowed = facts.FixedBytes is not null && facts.EvidenceBits < FairBits ? MaxBadFixedFramesInRow : facts.Sync is null && facts.ChecksumBits > 0 ? 2 : MaxBadFramesInRow;
        for (var good = 0; !reader.IsEnd(at.Offset);)
        {
            var end = reader.Skim(at, isGuess: true);
            if (end is not null && ++good == goodNeeded)
            {
                return true;
            }

            if (end is null && (--badAllowed < 0 || !LooksLikeRecord(at.Offset) || (end = reader.Measure(at)) is null))
            {
                // A last record that is cut short does not discredit good ones before it.
                return good > 0 && facts.ChecksumBits == 0 && facts.Sync is null && badAllowed >= 0;
            }

            at = new RecordBoundary(end.Value, at.Index + 1);
        }

        return true;
    }

    /// <summary>
    /// A damaged length may land on a later record by chance. The frames that it swallowed then lead up to that
    /// record, whereas frames that are only quoted in a payload stop short of it.
    /// </summary>
    private long? FindSwallowed(RecordBoundary bad, long end)
    {
        long? first = null;
        var groups = 0;
        for (var next = NextStart(bad.Offset + 1, end); next < end; next = NextStart(next + 1, end))
        {
            var (frames, reached) = Follow(bad with { Offset = next }, int.MaxValue, end);
            var isBelieved = frames >= FramesFor(facts.Sync is null ? SureBits : FairBits, MaxChainFrames);
            if (frames > 0 && (reached == end ? facts.ChecksumBits > 0 || frames > 1 : reached > end && Confirms(bad with { Offset = reached }, FramesFor(SureBits, MaxChainFrames))))
            {
                return first ?? next;
            }

            if (isBelieved && reached < end)
            {
                first ??= next;
                if (++groups > MaxFrameGroupsInPayload || (facts.Sync is { } sync && end - reached > facts.SyncOffset + sync.Length && LooksLikeRecord(reached)))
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
        for (long next = NextStart(from + 1, giveUpAt), credited = from; ; next = NextStart(next + 1, giveUpAt))
        {
            if (next >= giveUpAt || reader.IsEnd(next))
            {
                return next;
            }

            reader.Credit += (next - credited) * CreditPerByte;
            credited = next;
            reader.LetGoBefore(next);

            // The more places have been tried, the likelier a false match, and the more evidence it takes.
            var bits = facts.Sync is null ? (facts.ChecksumBits > 0 ? SureBits : SureBits + FairBits) : expectsJunk ? 0 : Math.Max(FairBits, BitOperations.Log2((ulong)(next - from)) + 8);
            var start = new RecordBoundary(next, index);
            if (reader.Skim(start, isGuess: true) is { } end && Confirms(new RecordBoundary(end, index + 1), FramesFor(bits, MaxChainFrames) - 1)
                && (facts.EvidenceBits >= SureBits || facts.Sync is null || FindOverrun(start, end) is null))
            {
                return next;
            }
        }
    }

    private long NextStart(long from, long before) => facts.Sync is { } sync ? reader.Find(sync, facts.SyncOffset, from, before).Offset : Math.Min(from, before);

    private int FramesFor(int bits, int most) => Math.Clamp((bits + facts.EvidenceBits - 1) / Math.Max(facts.EvidenceBits, 1), 1, most);

    /// <summary>Whether that many good frames follow a place, or fewer that end the input.</summary>
    private bool Confirms(RecordBoundary at, int count)
    {
        var (frames, reached) = Follow(at, count, long.MaxValue);
        return frames == count || reader.IsEnd(reached);
    }

    private (int Frames, long Reached) Follow(RecordBoundary at, int most, long before)
    {
        var frames = 0;
        while (frames < most && at.Offset < before && reader.Skim(at, isGuess: true) is { } end)
        {
            (at, frames) = (new RecordBoundary(end, at.Index + 1), frames + 1);
        }

        return (frames, at.Offset);
    }
}
