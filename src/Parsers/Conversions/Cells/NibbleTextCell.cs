using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Conversions.Cells;

/// <summary>
/// Each half byte as a character: <c>-as: hex</c>, or <c>-as: bcd</c>, which allows only decimal digits.
/// </summary>
/// <param name="integerBits">The width that an integer is shown in; null for as few digits as it needs.</param>
internal sealed class NibbleTextCell(bool isDecimal, int? integerBits) : CellWriter(ColumnType.Text)
{
    private const string NotBcd = "it is not BCD, as one of its half bytes is above 9; '-as: hex' keeps any digits";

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

    private string? Check(ReadOnlySpan<byte> digits) =>
        isDecimal && digits.ContainsAnyExceptInRange((byte)'0', (byte)'9') ? NotBcd : null;
}
