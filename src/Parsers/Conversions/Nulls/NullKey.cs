using System.Numerics;
using System.Text;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions.Nulls;

/// <summary>Reads the values of <c>-null</c> as raw values of their field.</summary>
internal static class NullKey
{
    private const string Blank = "blank";

    /// <param name="order">How a number is laid out in a field of bytes.</param>
    /// <exception cref="UsageException">The field can never have one of the values.</exception>
    public static ValueConverter Apply(RawType raw, Conversion keys, Endian order, ValueConverter next)
    {
        if (raw.Kind == TypeKind.Float)
        {
            return new NullFilters.OfFloats([.. keys.Nulls.Select(value => ToFloat(value, raw))], next);
        }

        if (!raw.IsString)
        {
            return new NullFilters.OfIntegers([.. keys.Nulls.Select(value => ToInteger(value, raw))], next);
        }

        // In plain text the word is just a word.
        var takesBlanks = (raw.Kind == TypeKind.Bytes || keys.As is not null) && keys.Nulls.Contains(Blank);
        var values = keys.Nulls.Where(value => !(takesBlanks && value is Blank)).ToList();
        if (raw.Kind == TypeKind.Bytes)
        {
            return new NullFilters.OfBytes([.. values.Select(value => ToBytes(value, raw, order))], takesBlanks, next);
        }

        var texts = values.Where(value => value is not byte[]).Select(ToText);
        var textFilter = new NullFilters.OfText([.. texts], raw.EncodingOrUtf8, next);
        return new NullFilters.OfBytes([.. values.OfType<byte[]>()], takesBlanks, textFilter);
    }

    private static Int128 ToInteger(object value, RawType raw)
    {
        var number = value switch
        {
            Int128 integer => integer,
            bool flag => flag ? 1 : 0,
            double real when double.IsInteger(real) => (Int128)real,
            string label when NumberOf(label, raw.Enum) is { } named => named,
            _ => throw Mismatch(value, raw.Enum is null ? "an integer" : $"an integer or a label of '{raw.Enum}'"),
        };
        var range = new IntegerRange(raw.Min, raw.Max);
        if (range.Contains(number))
        {
            return number;
        }

        // 0xffff and -1 are the same 16 bits, whether the field is signed or not.
        var wrap = raw.Bits is { } bits and <= 64 ? Int128.One << bits : 0;
        var sameBits = number < 0 ? number + wrap : number - wrap;
        var fitsWidth = number >= -wrap / 2 && number < wrap;
        return fitsWidth && range.Contains(sameBits)
            ? sameBits
            : throw Mismatch(value, $"a number from {raw.Min} to {raw.Max}");
    }

    private static Int128? NumberOf(string label, EnumType? type)
    {
        var named = type?.Labels.FirstOrDefault(known => known.Value == label);
        return named is { Value: not null } found ? found.Key : null;
    }

    private static double ToFloat(object value, RawType raw)
    {
        var number = value switch
        {
            double real => real,
            Int128 integer => (double)integer,
            string word => word.Replace(".", "").ToLowerInvariant() switch
            {
                "nan" => double.NaN,
                "inf" or "+inf" or "infinity" => double.PositiveInfinity,
                "-inf" or "-infinity" => double.NegativeInfinity,
                _ => throw Mismatch(value, "a number, .nan or .inf"),
            },
            _ => throw Mismatch(value, "a number"),
        };
        return raw.Bits == 32 ? (float)number : number;
    }

    private static byte[] ToText(object value) => Encoding.UTF8.GetBytes(Show(value).Trim(' ', '\t', '\r', '\n', '\0'));

    private static byte[] ToBytes(object value, RawType raw, Endian order)
    {
        var bytes = value switch
        {
            byte[] listed => listed,
            string text => Encoding.UTF8.GetBytes(text),
            _ => null,
        };
        if (raw.Bits / 8 is not { } size)
        {
            return bytes ?? throw Mismatch(value, $"a list of bytes, or {Blank}");
        }

        if (value is Int128 number && ((BigInteger)number).GetBitLength() <= 8L * size)
        {
            return Spread(number, size, order);
        }

        return bytes?.Length == size
            ? bytes
            : throw Mismatch(value, $"a list of {size} bytes, a number that fits in them, or {Blank}");
    }

    private static byte[] Spread(Int128 number, int size, Endian order)
    {
        var lowFirst = Enumerable.Range(0, size).Select(index => (byte)(number >> Math.Min(8 * index, 127)));
        return [.. order == Endian.Little ? lowFirst : lowFirst.Reverse()];
    }

    private static string Show(object value) =>
        value switch
        {
            byte[] bytes => "[" + string.Join(", ", bytes.Select(item => $"0x{item:x2}")) + "]",
            bool flag => flag ? "true" : "false",
            _ => $"{value}",
        };

    private static UsageException Mismatch(object value, string wanted) =>
        new($"-null: {Show(value)} can never be this field's raw value; give {wanted}.");
}
