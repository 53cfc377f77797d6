namespace Ingest.Parsers.Primitives;

/// <summary>Base-128 integers: seven bits a byte, with the top bit set on all but the last.</summary>
internal static class VarInt
{
    public const int MaxBytes = 10;
    public const int Cut = 0;
    public const int TooLarge = -1;

    /// <summary>The instances of the built-in types that the decoders answer natively.</summary>
    public const string ValueField = "value";
    public const string LengthField = "len";

    /// <summary>Returns the number of bytes taken, <see cref="Cut"/> or <see cref="TooLarge"/>.</summary>
    public static int Read(ReadOnlySpan<byte> bytes, bool isBigEndian, out ulong value)
    {
        value = 0;
        for (var index = 0; index < MaxBytes; index++)
        {
            if (index == bytes.Length)
            {
                return Cut;
            }

            var group = bytes[index] & 0x7fUL;
            if (index == MaxBytes - 1 && Overflows(value, group, isBigEndian))
            {
                break;
            }

            value = isBigEndian ? (value << 7) | group : value | (group << (7 * index));
            if (bytes[index] < 0x80)
            {
                return index + 1;
            }
        }

        return TooLarge;
    }

    /// <summary>Whether a tenth group takes the value past 64 bits.</summary>
    private static bool Overflows(ulong value, ulong lastGroup, bool isBigEndian) =>
        isBigEndian ? value >> 57 != 0 : lastGroup > 1;
}
