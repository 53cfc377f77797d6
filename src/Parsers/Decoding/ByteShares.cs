using Ingest.Parsers.Records;

namespace Ingest.Parsers.Decoding;

/// <summary>
/// Shares some bytes of an input out among the parts of what they inflate to. A part gets its proportion, rounded up,
/// for as long as any are left.
/// </summary>
internal struct ByteShares(long inputBytes, long contentBytes)
{
    private readonly long _inputBytes = inputBytes;

    public long Left { get; private set; } = inputBytes;

    public long Take(long byteCount)
    {
        var isInflated = contentBytes > _inputBytes;
        var share = Math.Min(
            Left,
            isInflated ? ((byteCount * _inputBytes) + contentBytes - 1) / contentBytes : byteCount
        );
        Left -= share;
        return share;
    }

    /// <summary>Gives rejects of the content their shares, and returns the sum.</summary>
    public long Count(List<Reject> rejects, int first)
    {
        var before = Left;
        for (var index = first; index < rejects.Count; index++)
        {
            rejects[index] = rejects[index] with { CountedBytes = Take(rejects[index].ByteCount) };
        }

        return before - Left;
    }
}
