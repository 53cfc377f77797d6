using System.Numerics;
using System.Text;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Conversions.Cells;

/// <summary><c>-null</c>: raw values that are stored as NULL.</summary>
internal static class NullCells
{
    private const string Blank = "blank";

    public static CellWriter Create(RawType raw, Conversion keys, CellWriter next)
    {
        if (raw.Kind is not (TypeKind.Bytes or TypeKind.Text))
        {
            return raw.Kind == TypeKind.Float
                ? new FloatNulls([.. keys.Nulls.Select(value => ToFloat(value, raw))], next)
                : new IntegerNulls([.. keys.Nulls.Select(value => ToInteger(value, raw))], next);
        }

        // In plain text the word is just a word.
        var takesBlanks = (raw.Kind == TypeKind.Bytes || keys.As is not null) && keys.Nulls.Contains(Blank);
        var values = keys.Nulls.Where(value => !(takesBlanks && value is Blank)).ToList();
        if (raw.Kind == TypeKind.Bytes)
        {
            return new BytesNulls([.. values.Select(value => ToBytes(value, raw, keys))], takesBlanks, next);
        }

        var texts = values
            .Where(value => value is not byte[])
            .Select(value => Encoding.UTF8.GetBytes(Show(value).Trim(' ', '\t', '\r', '\n', '\0')));
        var textNulls = new TextNulls([.. texts], raw.Encoding ?? TextEncoding.Utf8, next);
        return new BytesNulls([.. values.OfType<byte[]>()], takesBlanks, textNulls);
    }

    private static Int128 ToInteger(object value, RawType raw)
    {
        var number = value switch
        {
            Int128 integer => integer,
            bool flag => flag ? 1 : 0,
            double real when double.IsInteger(real) => (Int128)real,
            string label
                when raw.Enum?.Labels.FirstOrDefault(known => known.Value == label) is { Value: not null } named =>
                named.Key,
            _ => throw Mismatch(value, raw.Enum is null ? "an integer" : $"an integer or a label of '{raw.Enum}'"),
        };
        if (number >= raw.Min && number <= raw.Max)
        {
            return number;
        }

        // 0xffff and -1 are the same 16 bits, whether the field is signed or not.
        var wrap = raw.Bits is { } bits and <= 64 ? Int128.One << bits : 0;
        var sameBits = number < 0 ? number + wrap : number - wrap;
        return sameBits >= raw.Min && sameBits <= raw.Max && number >= -wrap / 2 && number < wrap
            ? sameBits
            : throw Mismatch(value, $"a number from {raw.Min} to {raw.Max}");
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

    private static byte[] ToBytes(object value, RawType raw, Conversion keys)
    {
        var size = raw.Bits / 8;
        var bytes = value switch
        {
            byte[] listed => listed,
            string text => Encoding.UTF8.GetBytes(text),
            Int128 number when size is { } width && ((BigInteger)number).GetBitLength() <= 8L * width => Spread(
                number,
                width,
                keys
            ),
            _ => null,
        };
        return bytes is not null && (size is null || bytes.Length == size)
            ? bytes
            : throw Mismatch(
                value,
                size is null
                    ? $"a list of bytes, or {Blank}"
                    : $"a list of {size} bytes, a number that fits in them, or {Blank}"
            );
    }

    private static byte[] Spread(Int128 number, int width, Conversion keys)
    {
        var bytes = Enumerable.Range(0, width).Select(index => (byte)(number >> Math.Min(8 * index, 127)));
        return [.. CellWriters.ByteOrder(keys) == Endian.Little ? bytes : bytes.Reverse()];
    }

    private static string Show(object value) =>
        value switch
        {
            byte[] bytes => $"[{string.Join(", ", bytes.Select(item => $"0x{item:x2}"))}]",
            bool flag => flag ? "true" : "false",
            _ => $"{value}",
        };

    private static UsageException Mismatch(object value, string wanted) =>
        new($"-null: {Show(value)} can never be this field's raw value; give {wanted}.");

    private static bool Contains(byte[][] values, ReadOnlySpan<byte> value)
    {
        foreach (var candidate in values)
        {
            if (value.SequenceEqual(candidate))
            {
                return true;
            }
        }

        return false;
    }

    private sealed class IntegerNulls(Int128[] nulls, CellWriter next) : CellWriter(next.Type)
    {
        /// <summary>Only the values between the nulls nearest to zero, where most data lies.</summary>
        public override LinearForm? Linear =>
            next.Linear?.Within(
                nulls.Where(value => value <= 0).Select(value => value + 1).Append(long.MinValue).Max(),
                nulls.Where(value => value > 0).Select(value => value - 1).Append(long.MaxValue).Min()
            );

        public override string? WriteInteger(ByteBuffer row, long value) =>
            IsNull(value) ? row.AppendNull() : next.WriteInteger(row, value);

        public override string? WriteWideInteger(ByteBuffer row, Int128 value) =>
            IsNull(value) ? row.AppendNull() : next.WriteWideInteger(row, value);

        private bool IsNull(Int128 value) => nulls.AsSpan().Contains(value);
    }

    private sealed class FloatNulls(double[] nulls, CellWriter next) : CellWriter(next.Type)
    {
        // Unlike ==, this finds NaN too.
        public override string? WriteFloat(ByteBuffer row, double value) =>
            nulls.AsSpan().Contains(value) ? row.AppendNull() : next.WriteFloat(row, value);
    }

    private sealed class BytesNulls(byte[][] nulls, bool takesBlanks, CellWriter next) : CellWriter(next.Type)
    {
        public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value) =>
            (takesBlanks && IsBlank(value)) || Contains(nulls, value) ? row.AppendNull() : next.WriteBytes(row, value);

        /// <summary>COBOL's low values, high values, and spaces in ASCII or EBCDIC.</summary>
        private static bool IsBlank(ReadOnlySpan<byte> value) =>
            value.IsEmpty || (value[0] is 0 or 0xff or 0x20 or 0x40 && !value.ContainsAnyExcept(value[0]));
    }

    private sealed class TextNulls(byte[][] nulls, TextEncoding encoding, CellWriter next) : CellWriter(next.Type)
    {
        public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value) =>
            DecodedTextCell.TryDecode(encoding, value, out var text) && Contains(nulls, text)
                ? row.AppendNull()
                : next.WriteBytes(row, value);
    }
}
