namespace Ingest.Parsers.Records;

/// <summary>What became of one framed batch or message. The byte counts add up to its record area.</summary>
internal readonly record struct DecodeCounts(long Records, long LoadedBytes, long RejectedBytes, long SkippedBytes)
{
    public long Bytes => LoadedBytes + RejectedBytes + SkippedBytes;

    public static DecodeCounts OfRejected(long byteCount) => new(0, 0, byteCount, 0);

    public static DecodeCounts operator +(DecodeCounts left, DecodeCounts right) =>
        new(
            left.Records + right.Records,
            left.LoadedBytes + right.LoadedBytes,
            left.RejectedBytes + right.RejectedBytes,
            left.SkippedBytes + right.SkippedBytes
        );
}
