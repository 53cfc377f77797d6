using Ingest.Parsers.Conversions.Strings;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Model;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Conversions.Numbers;

/// <summary>
/// <c>-as: zoned-decimal</c>: one digit to a byte, in EBCDIC or ASCII. Their digits and signs do not overlap, so the
/// bytes tell which.
/// </summary>
/// <param name="isScaled">Whether <c>-scale</c> places the point. One among the digits then says nothing new.</param>
internal sealed class ZonedDecimalConverter(SignPlace sign, bool isScaled, DecimalConverter next)
    : ValueConverter(next.Type)
{
    private const byte EbcdicMinus = 0x60;
    private const byte EbcdicPlus = 0x4e;
    private const byte EbcdicPoint = 0x4b;
    private const string Malformed =
        "it is not a zoned decimal with its sign where -sign says; '-null: blank' lets the field be blank";

    public static ValueConverter Create(RawType raw, Conversion keys)
    {
        var isScaled = keys.Scale is not null;
        var converter = new ZonedDecimalConverter(SignPlaces.Of(keys), isScaled, DecimalConverter.Create(keys));
        return raw.Encoding is { UnitBytes: > 1 } wide ? new DecodedTextConverter(wide, converter) : converter;
    }

    public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output)
    {
        if (!TryTakeSeparateSign(ref raw, out var isNegative))
        {
            return Malformed;
        }

        var signIndex = sign switch
        {
            SignPlace.Leading => 0,
            SignPlace.Trailing => raw.Length - 1,
            _ => -1,
        };
        var digits = default(DigitAccumulator);
        int? wholeDigits = null;
        for (var index = 0; index < raw.Length; index++)
        {
            var character = raw[index];
            if (character is (>= 0xf0 and <= 0xf9) or (>= (byte)'0' and <= (byte)'9'))
            {
                digits.Add(character & 15);
            }
            else if (index == signIndex && Overpunch(character) is { } punched)
            {
                digits.Add(punched.Digit);
                isNegative = punched.IsNegative;
            }
            else if (wholeDigits is null && character is (byte)'.' or EbcdicPoint)
            {
                wholeDigits = digits.Count;
            }
            else if (digits.Count > 0 || wholeDigits is not null || !IsSpace(character))
            {
                return Malformed;
            }
        }

        var places = isScaled || wholeDigits is null ? 0 : digits.Count - wholeDigits.Value;
        return digits.Count == 0 ? Malformed : digits.Convert(next, isNegative, places, output);
    }

    private static bool IsSpace(byte character) => character is Blanks.Ascii or Blanks.Ebcdic;

    /// <summary>
    /// A digit that also carries the sign: by its EBCDIC zone, as the letter that this becomes in ASCII, or as the
    /// <c>p</c> to <c>y</c> of ASCII compilers.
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

    private bool TryTakeSeparateSign(ref ReadOnlySpan<byte> raw, out bool isNegative)
    {
        isNegative = false;
        if (sign is not (SignPlace.LeadingSeparate or SignPlace.TrailingSeparate) || raw.IsEmpty)
        {
            return true;
        }

        var mark = sign == SignPlace.LeadingSeparate ? raw[0] : raw[^1];
        raw = sign == SignPlace.LeadingSeparate ? raw[1..] : raw[..^1];
        isNegative = mark is (byte)'-' or EbcdicMinus;
        return isNegative || mark is (byte)'+' or EbcdicPlus || IsSpace(mark);
    }
}
