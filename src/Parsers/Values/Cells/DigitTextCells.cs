using Ingest.Parsers.Tables;

namespace Ingest.Parsers.Values.Cells;

/// <summary>Each half byte as a character: <c>-as: hex</c>, or <c>-as: bcd</c>, which allows only decimal digits.</summary>
/// <param name="integerBits">The width that an integer is shown in; null for as few digits as it needs.</param>
internal sealed class NibbleTextCell(bool isDecimal, int? integerBits) : CellWriter(ColumnType.Text)
{
    public const string NotBcd = "it is not BCD, as one of its half bytes is above 9; '-as: hex' keeps any digits";

    private readonly string _format = $"x{(integerBits + 3) / 4}";
    private readonly Int128 _mask = integerBits is { } bits and < 128 ? (Int128.One << bits) - 1 : -1;

    public override string? WriteWideInteger(ByteBuffer row, Int128 value)
    {
        value &= _mask;
        if (value < 0)
        {
            return "it is negative, and has no fixed width to show it in";
        }

        Span<byte> digits = stackalloc byte[32];
        ((UInt128)value).TryFormat(digits, out var length, _format);
        digits[..length].CopyTo(row.AppendCell(length));
        return Check(digits[..length]);
    }

    public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value)
    {
        var cell = row.AppendCell(2 * value.Length);
        Convert.TryToHexStringLower(value, cell, out _);
        return Check(cell);
    }

    private string? Check(ReadOnlySpan<byte> digits) => isDecimal && digits.ContainsAnyExceptInRange((byte)'0', (byte)'9') ? NotBcd : null;
}

/// <summary>A flag written as a letter, a digit or a word.</summary>
internal sealed class BooleanTextCell() : CellWriter(ColumnType.Boolean)
{
    private static readonly string[] FalseThenTrue = ["0", "1", "n", "y", "f", "t", "no", "yes", "false", "true", "off", "on"];

    public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value)
    {
        for (var index = 0; index < FalseThenTrue.Length; index++)
        {
            if (System.Text.Ascii.EqualsIgnoreCase(value, FalseThenTrue[index]))
            {
                return BooleanCell.Write(row, index % 2 == 1);
            }
        }

        return "it is not a boolean such as Y, N, T, F, 1, 0, true or false";
    }
}
