using System.Globalization;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Conversions.Cells;

namespace Ingest.Parsers.Conversions.Numbers;

/// <summary>
/// A number as it is printed, from <c>129</c> to <c>-1.5e3</c> and <c>$**1,234.50CR</c>. A blank field is NULL.
/// </summary>
internal sealed class DigitsCell(NumericCell next) : CellWriter(next.Type)
{
    private const string Malformed = "it is not a number in digits";

    private static ReadOnlySpan<byte> Filler => " $*"u8;

    public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value)
    {
        if (value.IsEmpty)
        {
            return row.AppendNull();
        }

        var isNegative = TakeSign(ref value);
        short exponent = 0;
        if (value.IndexOfAny("eE"u8) is >= 0 and var mark)
        {
            if (!short.TryParse(value[(mark + 1)..], NumberStyles.AllowLeadingSign, null, out exponent))
            {
                return Malformed;
            }

            value = value[..mark];
        }

        var point = value.IndexOf((byte)'.');
        var wholeEnd = point < 0 ? value.Length : point;
        var digits = default(DigitRun);
        for (var index = 0; index < value.Length; index++)
        {
            if (char.IsAsciiDigit((char)value[index]))
            {
                digits.Add(value[index] - '0');
            }
            else if (
                index != point
                && !(value[index] == ',' && index > 0 && index < wholeEnd && (wholeEnd - index) % 4 == 0)
            )
            {
                // Commas count only between thousands, so that a decimal comma is never dropped unseen.
                return Malformed;
            }
        }

        if (digits.Count == 0)
        {
            return Malformed;
        }

        var places = (point < 0 ? 0 : value.Length - point - 1) - exponent;
        for (; places < 0; places++)
        {
            digits.Add(0);
        }

        return digits.WriteTo(row, next, isNegative, places);
    }

    private static bool TakeSign(ref ReadOnlySpan<byte> text)
    {
        text = text.TrimStart(Filler);
        var (before, after, isNegative) = text switch
        {
            [(byte)'-' or (byte)'+', ..] => (1, 0, text[0] == '-'),
            [.., (byte)'-' or (byte)'+'] => (0, 1, text[^1] == '-'),
            [.., (byte)'C', (byte)'R'] or [.., (byte)'D', (byte)'B'] => (0, 2, true),
            _ => (0, 0, false),
        };
        text = text[before..^after].TrimStart(Filler).TrimEnd((byte)' ');
        return isNegative;
    }
}
