using System.Text;
using Ingest.Parsers.Conversions.Strings;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions.Numbers;

/// <summary><c>-as: bool</c>, and single bits. Anything but zero is true.</summary>
internal sealed class BooleanConverter() : ValueConverter(LogicalType.Boolean)
{
    public override LinearForm Linear => new(Multiplier: 1, Addend: 0, Min: 0, Max: 1);

    public static ValueConverter Create(RawType raw, Conversion keys) =>
        raw.Kind == TypeKind.Text
            ? new DecodedTextConverter(raw.EncodingOrUtf8, new FromWord())
            : new BooleanConverter();

    public override string? ConvertInteger(long raw, ValueOutput output) => output.WriteBoolean(raw != 0);

    public override string? ConvertWideInteger(Int128 raw, ValueOutput output) => output.WriteBoolean(raw != 0);

    public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output) =>
        output.WriteBoolean(raw.ContainsAnyExcept((byte)0));

    /// <summary>A flag written as a letter, a digit or a word.</summary>
    private sealed class FromWord() : ValueConverter(LogicalType.Boolean)
    {
        private static readonly (string False, string True)[] Words =
        [
            ("0", "1"),
            ("n", "y"),
            ("f", "t"),
            ("no", "yes"),
            ("false", "true"),
            ("off", "on"),
        ];

        public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output)
        {
            foreach (var pair in Words)
            {
                var isTrue = Ascii.EqualsIgnoreCase(raw, pair.True);
                if (isTrue || Ascii.EqualsIgnoreCase(raw, pair.False))
                {
                    return output.WriteBoolean(isTrue);
                }
            }

            return "it is not a boolean such as Y, N, T, F, 1, 0, true or false";
        }
    }
}
