using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing.Recovery;

/// <summary>A stretch with no good record, as rejects and skipped bytes.</summary>
/// <param name="Cause">What is wrong where it starts.</param>
internal sealed record DamagedRange(
    Checkpoint Start,
    Checkpoint End,
    DamageShape Shape,
    Reject Cause,
    IReadOnlyList<Reject> Rejects
)
{
    /// <summary>About the most that its rejects keep of their bytes, in all.</summary>
    public const int MaxRejectDataBytes = 4 << 20;

    /// <summary>Where one of its rejects starts. What lies before that, in the range, is damage too.</summary>
    public Checkpoint StartOf(Reject reject) =>
        reject.Key.Offset == Start.Offset ? Start : new Checkpoint(reject.Key.Offset, Start.Index, End.Context);

    public long SkippedBytes => End.Offset - Start.Offset - Rejects.Sum(reject => reject.ByteCount);
}
