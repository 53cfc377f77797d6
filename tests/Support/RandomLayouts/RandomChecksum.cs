namespace Ingest.TestSupport.RandomLayouts;

/// <summary>Checksums as their specifications state them, a byte or a bit at a time.</summary>
internal sealed record RandomChecksum(string Algorithm, int ByteCount, Func<IEnumerable<byte>, uint> Compute)
{
    public static readonly IReadOnlyList<RandomChecksum> All =
    [
        new("xor8", 1, bytes => bytes.Aggregate(0u, (sum, item) => sum ^ item)),
        new("sum8", 1, bytes => bytes.Aggregate(0u, (sum, item) => (sum + item) & 0xff)),
        new("sum16", 2, bytes => bytes.Aggregate(0u, (sum, item) => (sum + item) & 0xffff)),
        new("adler32", 4, bytes =>
            bytes.Aggregate(
                (A: 1u, B: 0u),
                (sums, item) => ((sums.A + item) % 65521, (sums.B + sums.A + item) % 65521),
                sums => (sums.B << 16) | sums.A
            )
        ),
        new("crc-16/modbus", 2, bytes => ReflectedCrc(bytes, 0xa001, 0xffff)),
        new("crc-32", 4, bytes => ~ReflectedCrc(bytes, 0xedb88320, uint.MaxValue)),
        new("crc-32c", 4, bytes => ~ReflectedCrc(bytes, 0x82f63b78, uint.MaxValue)),
    ];

    private static uint ReflectedCrc(IEnumerable<byte> bytes, uint polynomial, uint crc)
    {
        foreach (var item in bytes)
        {
            crc ^= item;
            for (var bit = 0; bit < 8; bit++)
            {
                crc = (crc >> 1) ^ (crc % 2 * polynomial);
            }
        }

        return crc;
    }
}
