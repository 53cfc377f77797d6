namespace Ingest.Formats.Importing.Shapes;

internal sealed record IntegerShape(long Bytes, int Alignment, bool IsSigned, IntegerRole Role = IntegerRole.Number)
    : Shape(Bytes, Alignment)
{
    public EnumDefinition? Enum { get; init; }

    /// <summary>The width as a bit field; null if it takes all of its bytes.</summary>
    public int? Bits { get; init; }

    /// <summary>An array of these is one text or one run of bytes.</summary>
    public bool IsCharacterOrByte => this is { Role: IntegerRole.Character or IntegerRole.Byte, Bits: null };

    /// <summary>The fewest bits that hold the range, with a sign bit if it goes below zero.</summary>
    public static int BitsFor(Int128 low, Int128 high)
    {
        var valueBits = 128 - (int)Int128.LeadingZeroCount(Int128.Max(high, ~low));
        var signBits = low < 0 ? 1 : 0;
        return Math.Max(valueBits + signBits, 1);
    }

    /// <summary>The smallest of 1, 2, 4 and 8 bytes that holds the range.</summary>
    public static int BytesFor(Int128 low, Int128 high) =>
        BitsFor(low, high) switch
        {
            <= 8 => 1,
            <= 16 => 2,
            <= 32 => 4,
            _ => 8,
        };

    /// <summary>The number as an integer of that width holds it.</summary>
    public static Int128 Wrap(Int128 number, int bits, bool isSigned) =>
        isSigned ? number << (128 - bits) >> (128 - bits) : number << (128 - bits) >>> (128 - bits);
}
