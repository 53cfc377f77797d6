using System.Numerics;
using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Planning;

namespace Ingest.Parsers.Framing.Recovery;

/// <summary>
/// Weighs what a layout's checks prove: whether a search is worthwhile, and how many frames it takes.
/// </summary>
/// <param name="expectsJunk">There is filler between records, so a frame cannot count on another after it.</param>
internal sealed class SearchEvidence(FrameFacts facts, FrameReader reader, bool expectsJunk)
{
    /// <summary>No more frames in a row than this are ever asked for.</summary>
    public const int MaxChainFrames = 8;

    /// <summary>Evidence that random bytes fake too rarely to matter.</summary>
    private const int SureBits = 32;

    /// <summary>The least evidence on which one frame alone is believed.</summary>
    private const int FairBits = 16;

    /// <summary>The least evidence that makes trying every offset worthwhile.</summary>
    private const int SearchableBits = 8;

    private const int MaxLengthChainFrames = 3;

    public bool IsOneFrameSure => facts.EvidenceBits >= SureBits;

    public bool IsOneFrameFair => facts.EvidenceBits >= FairBits;

    /// <summary>Whether the next good record is sought at every offset where one may start.</summary>
    public bool AllowsSearch =>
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
    /// Without a checksum, a torn frame, or one with a damaged length, passes its own checks. With a short checksum a
    /// few do, and those would put a false value into state.
    /// </summary>
    public bool SuspectsLengths =>
        facts switch
        {
            { ChecksumBits: > 0 } => facts is { ChecksumBits: < FairBits, Sync: not null, SetsState: true },
            { Sync: not null } => facts.FixedBytes is null,
            _ => AllowsSearch && IsOneFrameFair,
        };

    /// <summary>How many good frames in a row rule out chance.</summary>
    public int FramesToBeSure => FramesFor(SureBits, MaxChainFrames);

    /// <summary>How many good frames in a row are believed inside a bad record.</summary>
    public int FramesToBelieve => FramesFor(BitsToBelieve, MaxChainFrames);

    /// <summary>How many good frames confirm the lengths that lead to them.</summary>
    public int FramesToTrustLengths =>
        FramesFor(BitsToBelieve, facts.FixedBytes is null ? MaxLengthChainFrames : MaxChainFrames);

    private int BitsToBelieve => facts.Sync is null ? SureBits : FairBits;

    /// <summary>The more places a search has tried, the likelier a false match, and the more frames it takes.</summary>
    public int FramesToEndSearch(long searchedBytes)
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

    private int FramesFor(int bits, int most)
    {
        var frames = (bits + facts.EvidenceBits - 1) / Math.Max(facts.EvidenceBits, 1);
        return Math.Clamp(frames, 1, most);
    }
}
