using Ingest.Parsers.Buffers;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Model;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Conversions.Strings;

/// <summary>
/// Each half byte as a character: <c>-as: hex</c>, or <c>-as: bcd</c>, which allows only decimal digits.
/// </summary>
internal sealed class NibbleTextConverter(RawType type, bool isDecimal) : ValueConverter(LogicalType.Text)
{
    private const string NotBcd = "it is not BCD, as one of its half bytes is above 9; '-as: hex' keeps any digits";

    private static readonly HexDigits AsHexDigits = new();

    // An integer with no fixed width gets as few digits as it needs.
    private readonly string _format = $"x{(type.Bits + 3) / 4}";
    private readonly Int128 _mask = type.Bits is { } bits and < 128 ? (Int128.One << bits) - 1 : -1;

    public static ValueConverter Hex(RawType raw, Conversion keys) => new NibbleTextConverter(raw, isDecimal: false);

    public override string? ConvertWideInteger(Int128 raw, ValueOutput output)
    {
        raw &= _mask;
        if (raw < 0)
        {
            return "it is negative, and has no fixed width to show it in";
        }

        Span<byte> room = stackalloc byte[32];
        ((UInt128)raw).TryFormat(room, out var length, _format);
        var digits = room[..length];
        return isDecimal && digits.ContainsAnyExceptInRange((byte)'0', (byte)'9') ? NotBcd : output.WriteText(digits);
    }

    public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output) =>
        isDecimal && !IsBcd(raw) ? NotBcd : output.WriteText(raw, AsHexDigits);

    private static bool IsBcd(ReadOnlySpan<byte> bytes)
    {
        foreach (var pair in bytes)
        {
            if (pair >> 4 > 9 || (pair & 15) > 9)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Two characters for each byte. As an encoding, it lets the output make them in their place.</summary>
    private sealed class HexDigits() : TextEncoding("hex", unitBytes: 1, extendsAscii: false)
    {
        public override bool TryAppendUtf8(ReadOnlySpan<byte> text, ByteBuffer output) =>
            Convert.TryToHexStringLower(text, output.Append(2 * text.Length), out _);
    }
}
