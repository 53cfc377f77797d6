using System.Runtime.Intrinsics;

namespace Ingest.Parsers.Checksums;

/// <summary>The sum of the bytes, cut to the checksum's width.</summary>
internal sealed class ByteSum : RunningChecksum
{
    public ByteSum(int bits, ulong initial, Adjustment adjustment)
        : base($"sum{bits}", bits, adjustment) => Initial = initial;

    public override ulong Advance(ulong state, ReadOnlySpan<byte> bytes)
    {
        while (Vector128.IsHardwareAccelerated && bytes.Length >= Vector128<byte>.Count)
        {
            var (lower, upper) = Vector128.Widen(Vector128.Create(bytes));
            state += Vector128.Sum(lower + upper);
            bytes = bytes[Vector128<byte>.Count..];
        }

        foreach (var value in bytes)
        {
            state += value;
        }

        return state;
    }

    public override ulong Between(ulong before, ulong after, int byteCount) => Initial + after - before;
}
