using Ingest.Parsers.Conversions.Strings;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Conversions.Numbers;

/// <summary><c>-as: comma-digits</c>: a printed number with a decimal comma, such as <c>1.234,50</c>.</summary>
/// <param name="next">Reads the same number with a decimal point.</param>
internal sealed class CommaDigitsConverter(DigitsConverter next) : ValueConverter(next.Type)
{
    private const int MaxCharacters = 256;

    public static ValueConverter Create(RawType raw, Conversion keys)
    {
        var withPoint = new DigitsConverter(DecimalConverter.Create(keys));
        return new DecodedTextConverter(raw.EncodingOrUtf8, new CommaDigitsConverter(withPoint));
    }

    public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output)
    {
        if (raw.Length > MaxCharacters)
        {
            return "it has more than 256 characters, which is too many for a number with a decimal comma";
        }

        Span<byte> swapped = stackalloc byte[raw.Length];
        for (var index = 0; index < raw.Length; index++)
        {
            swapped[index] = raw[index] switch
            {
                (byte)',' => (byte)'.',
                (byte)'.' => (byte)',',
                var other => other,
            };
        }

        return next.ConvertBytes(swapped, output);
    }
}
