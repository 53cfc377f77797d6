using Ingest.Parsers.Conversions.Strings;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Conversions.Nulls;

/// <summary>Converters that give null for the raw values of <c>-null</c>, and pass the others on.</summary>
internal static class NullFilters
{
    private static bool Contains(byte[][] nulls, ReadOnlySpan<byte> raw)
    {
        foreach (var candidate in nulls)
        {
            if (raw.SequenceEqual(candidate))
            {
                return true;
            }
        }

        return false;
    }

    internal sealed class OfIntegers(Int128[] nulls, ValueConverter next) : ValueConverter(next.Type)
    {
        /// <summary>Only the values between the nulls nearest to zero, where most data lies.</summary>
        public override LinearForm? Linear
        {
            get
            {
                var form = next.Linear;
                foreach (var value in nulls)
                {
                    form = value <= 0 ? form?.Within(value + 1, long.MaxValue) : form?.Within(long.MinValue, value - 1);
                }

                return form;
            }
        }

        public override string? ConvertInteger(long raw, ValueOutput output) =>
            IsNull(raw) ? output.WriteNull() : next.ConvertInteger(raw, output);

        public override string? ConvertWideInteger(Int128 raw, ValueOutput output) =>
            IsNull(raw) ? output.WriteNull() : next.ConvertWideInteger(raw, output);

        private bool IsNull(Int128 raw) => nulls.AsSpan().Contains(raw);
    }

    internal sealed class OfFloats(double[] nulls, ValueConverter next) : ValueConverter(next.Type)
    {
        // Unlike ==, this finds NaN too.
        public override string? ConvertFloat(double raw, ValueOutput output) =>
            nulls.AsSpan().Contains(raw) ? output.WriteNull() : next.ConvertFloat(raw, output);
    }

    internal sealed class OfBytes(byte[][] nulls, bool takesBlanks, ValueConverter next) : ValueConverter(next.Type)
    {
        public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output)
        {
            var isNull = (takesBlanks && IsBlank(raw)) || Contains(nulls, raw);
            return isNull ? output.WriteNull() : next.ConvertBytes(raw, output);
        }

        /// <summary>COBOL's low values, high values, and spaces in ASCII or EBCDIC.</summary>
        private static bool IsBlank(ReadOnlySpan<byte> raw) =>
            raw.IsEmpty || (raw[0] is 0 or 0xff or Blanks.Ascii or Blanks.Ebcdic && !raw.ContainsAnyExcept(raw[0]));
    }

    internal sealed class OfText(byte[][] nulls, TextEncoding encoding, ValueConverter next) : ValueConverter(next.Type)
    {
        public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output)
        {
            var isNull = DecodedTextConverter.TryDecode(encoding, raw, out var text) && Contains(nulls, text);
            return isNull ? output.WriteNull() : next.ConvertBytes(raw, output);
        }
    }
}
