using System.Runtime.Intrinsics;

namespace Ingest.Parsers.Primitives;

internal static class ByteExtremes
{
    /// <summary>The least of the bytes, sixteen at a time; 255 if there are none.</summary>
    public static byte Least(ReadOnlySpan<byte> bytes)
    {
        var least = byte.MaxValue;
        if (bytes.Length < Vector128<byte>.Count)
        {
            foreach (var value in bytes)
            {
                least = Math.Min(least, value);
            }

            return least;
        }

        // The last block may overlap the one before it, which spares a loop over the tail.
        var lanes = Vector128.Create(bytes[^Vector128<byte>.Count..]);
        for (; bytes.Length > Vector128<byte>.Count; bytes = bytes[Vector128<byte>.Count..])
        {
            lanes = Vector128.Min(lanes, Vector128.Create(bytes));
        }

        // Each step folds the upper half of what is left onto the lower.
        lanes = Vector128.Min(lanes, Vector128.Shuffle(lanes.AsUInt64(), Vector128.Create(1UL, 0UL)).AsByte());
        lanes = Vector128.Min(lanes, (lanes.AsUInt64() >>> 32).AsByte());
        lanes = Vector128.Min(lanes, (lanes.AsUInt64() >>> 16).AsByte());
        return Math.Min(lanes[0], lanes[1]);
    }
}
