namespace Ingest.Parsers.Checksums;

internal sealed class XorSum : RunningChecksum
{
    public XorSum(ulong initial, Adjustment adjustment)
        : base("xor8", bits: 8, adjustment) => Initial = initial;

    public override ulong Advance(ulong state, ReadOnlySpan<byte> bytes)
    {
        for (; bytes.Length >= sizeof(ulong); bytes = bytes[sizeof(ulong)..])
        {
            state ^= BitConverter.ToUInt64(bytes);
        }

        foreach (var value in bytes)
        {
            state ^= value;
        }

        state ^= state >> 32;
        state ^= state >> 16;
        return (byte)(state ^ (state >> 8));
    }

    public override ulong Between(ulong before, ulong after, int byteCount) => Initial ^ before ^ after;
}
