namespace Ingest.Parsers.Primitives;

internal static class WideIntegers
{
    /// <summary>The bits of up to 16 bytes.</summary>
    public static UInt128 ReadUnsigned(ReadOnlySpan<byte> bytes, Endian order)
    {
        UInt128 all = 0;
        for (var index = 0; index < bytes.Length; index++)
        {
            all = (all << 8) | bytes[order == Endian.Big ? index : bytes.Length - 1 - index];
        }

        return all;
    }
}
