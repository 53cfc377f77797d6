using System.Globalization;
using Ingest.Parsers.Conversions.Strings;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Conversions.Numbers;

/// <summary>
/// <c>-as: digits</c>: a number as it is printed, from <c>129</c> to <c>-1.5e3</c> and <c>$**1,234.50CR</c>. A blank
/// field is null.
/// </summary>
internal sealed class DigitsConverter(DecimalConverter next) : ValueConverter(next.Type)
{
    private const string Malformed = "it is not a number in digits";

    private static ReadOnlySpan<byte> Filler => " $*"u8;

    public static ValueConverter Create(RawType raw, Conversion keys) =>
        new DecodedTextConverter(raw.EncodingOrUtf8, new DigitsConverter(DecimalConverter.Create(keys)));

    public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output)
    {
        if (raw.IsEmpty)
        {
            return output.WriteNull();
        }

        var isNegative = TakeSign(ref raw);
        if (TakeExponent(ref raw) is not { } exponent)
        {
            return Malformed;
        }

        var point = raw.IndexOf((byte)'.');
        var wholeEnd = point < 0 ? raw.Length : point;
        var digits = default(DigitAccumulator);
        for (var index = 0; index < raw.Length; index++)
        {
            if (char.IsAsciiDigit((char)raw[index]))
            {
                digits.Add(raw[index] - '0');
            }
            else if (index != point && !IsThousandsComma(raw[..wholeEnd], index))
            {
                return Malformed;
            }
        }

        if (digits.Count == 0)
        {
            return Malformed;
        }

        var places = (point < 0 ? 0 : raw.Length - point - 1) - exponent;
        for (; places < 0; places++)
        {
            digits.Add(0);
        }

        return digits.Convert(next, isNegative, places, output);
    }

    /// <summary>Commas count only between thousands, so that a decimal comma is never dropped unseen.</summary>
    private static bool IsThousandsComma(ReadOnlySpan<byte> whole, int index) =>
        index > 0 && index < whole.Length && whole[index] == ',' && (whole.Length - index) % 4 == 0;

    /// <summary>Zero if there is none, and null if it is no number.</summary>
    private static short? TakeExponent(ref ReadOnlySpan<byte> text)
    {
        var mark = text.IndexOfAny("eE"u8);
        if (mark < 0)
        {
            return 0;
        }

        var digits = text[(mark + 1)..];
        text = text[..mark];
        return short.TryParse(digits, NumberStyles.AllowLeadingSign, provider: null, out var size) ? size : null;
    }

    private static bool TakeSign(ref ReadOnlySpan<byte> text)
    {
        text = text.TrimStart(Filler);
        var (number, isNegative) = text switch
        {
            [(byte)'-' or (byte)'+', ..] => (1.., text[0] == '-'),
            [.., (byte)'-' or (byte)'+'] => (..^1, text[^1] == '-'),
            [.., (byte)'C', (byte)'R'] or [.., (byte)'D', (byte)'B'] => (..^2, true),
            _ => (.., false),
        };
        text = text[number].TrimStart(Filler).TrimEnd((byte)' ');
        return isNegative;
    }
}
