using System.Buffers.Binary;
using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Conversions.Numbers;

/// <summary>The values of <c>-sign</c>.</summary>
internal enum SignPlace
{
    Trailing,
    Leading,
    TrailingSeparate,
    LeadingSeparate,
    None,
}

/// <summary>Two digits to a byte: COMP-3, whose last half byte is the sign, or plain BCD.</summary>
/// <param name="integerBytes">The width of a raw integer.</param>
internal sealed class PackedDecimalCell(bool hasSign, int integerBytes, NumericCell next) : CellWriter(next.Type)
{
    private readonly string _malformed = hasSign
        ? "it is not a packed decimal, which has the digits 0 to 9 and then a sign; '-null: "
            + "blank' lets the field be blank"
        : "it is not BCD, as one of its half bytes is above 9";

    public override string? WriteWideInteger(ByteBuffer row, Int128 value)
    {
        Span<byte> bytes = stackalloc byte[16];
        BinaryPrimitives.WriteInt128BigEndian(bytes, value);
        return WriteBytes(row, bytes[^integerBytes..]);
    }

    public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value)
    {
        if (value.IsEmpty || (hasSign && (value[^1] & 15) <= 9))
        {
            return _malformed;
        }

        var digits = default(DigitRun);
        for (var index = 0; index < (2 * value.Length) - (hasSign ? 1 : 0); index++)
        {
            var digit = index % 2 == 0 ? value[index / 2] >> 4 : value[index / 2] & 15;
            if (digit > 9)
            {
                return _malformed;
            }

            digits.Add(digit);
        }

        return digits.WriteTo(row, next, isNegative: (value[^1] & 15) is 0xb or 0xd);
    }
}

/// <summary>
/// One digit to a byte, in EBCDIC or ASCII: their digits and signs do not overlap, so the bytes tell which.
/// </summary>
/// <param name="isScaled">
/// Whether <c>-scale</c> places the point, so that one among the digits says nothing new.
/// </param>
internal sealed class ZonedDecimalCell(SignPlace sign, bool isScaled, NumericCell next) : CellWriter(next.Type)
{
    private const string Malformed =
        "it is not a zoned decimal with its sign where -sign says; '-null: blank' lets the field be blank";

    public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value)
    {
        var isNegative = false;
        if (sign is SignPlace.LeadingSeparate or SignPlace.TrailingSeparate && !value.IsEmpty)
        {
            var mark = sign == SignPlace.LeadingSeparate ? value[0] : value[^1];
            value = sign == SignPlace.LeadingSeparate ? value[1..] : value[..^1];
            isNegative = mark is (byte)'-' or 0x60;
            if (!isNegative && mark is not ((byte)'+' or 0x4e) && !IsSpace(mark))
            {
                return Malformed;
            }
        }

        var signIndex = sign switch
        {
            SignPlace.Leading => 0,
            SignPlace.Trailing => value.Length - 1,
            _ => -1,
        };
        var digits = default(DigitRun);
        int? wholeDigits = null;
        for (var index = 0; index < value.Length; index++)
        {
            if (value[index] is (>= 0xf0 and <= 0xf9) or (>= (byte)'0' and <= (byte)'9'))
            {
                digits.Add(value[index] & 15);
            }
            else if (index == signIndex && Overpunch(value[index]) is { } punched)
            {
                digits.Add(punched.Digit);
                isNegative = punched.IsNegative;
            }
            else if (wholeDigits is null && value[index] is (byte)'.' or 0x4b)
            {
                wholeDigits = digits.Count;
            }
            else if (digits.Count > 0 || wholeDigits is not null || !IsSpace(value[index]))
            {
                return Malformed;
            }
        }

        return digits.Count == 0
            ? Malformed
            : digits.WriteTo(row, next, isNegative, isScaled ? 0 : digits.Count - wholeDigits ?? 0);
    }

    private static bool IsSpace(byte value) => value is (byte)' ' or 0x40;

    /// <summary>
    /// An EBCDIC zone; the letter that it becomes in ASCII; or the <c>p</c> to <c>y</c> of ASCII compilers.
    /// </summary>
    private static (int Digit, bool IsNegative)? Overpunch(byte value) =>
        (char)value switch
        {
            >= '\xa0' when (value & 15) <= 9 => (value & 15, value >> 4 is 0xb or 0xd),
            '{' => (0, false),
            '}' => (0, true),
            >= 'A' and <= 'I' => (value - 'A' + 1, false),
            >= 'J' and <= 'R' => (value - 'J' + 1, true),
            >= 'p' and <= 'y' => (value - 'p', true),
            _ => null,
        };
}
