using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions.Numbers;

/// <summary><c>-as: signed</c> and <c>unsigned</c>: the bits of an integer, read with or without a sign.</summary>
internal sealed class IntegerCastConverter(int bits, bool isSigned, ValueConverter next) : ValueConverter(next.Type)
{
    public override LinearForm? Linear => next.Linear?.Within(0, (Int128.One << (bits - 1)) - 1);

    public static ValueConverter Signed(RawType raw, Conversion keys) => Create(raw, keys, isSigned: true);

    public static ValueConverter Unsigned(RawType raw, Conversion keys) => Create(raw, keys, isSigned: false);

    public static Int128 Cast(Int128 value, int bits, bool isSigned) =>
        isSigned ? value << (128 - bits) >> (128 - bits) : value << (128 - bits) >>> (128 - bits);

    public override string? ConvertWideInteger(Int128 raw, ValueOutput output) =>
        next.ConvertAnyInteger(Cast(raw, bits, isSigned), output);

    private static ValueConverter Create(RawType raw, Conversion keys, bool isSigned)
    {
        var bits = raw.Kind == TypeKind.Boolean ? 1 : raw.Bits;
        var range = bits is > 0 and < 127 ? IntegerRange.OfBits(bits.Value, isSigned) : IntegerRange.Any;
        var next = IntegerConverter.Create(range, raw.IsComputed, keys);
        if (raw.Kind == TypeKind.Bytes)
        {
            return new BytesIntegerConverter(isSigned, keys.Endian, next);
        }

        if (bits is null)
        {
            throw new UsageException(
                $"-as: {keys.As} needs a field with a width, such as b12; "
                    + "in an expression, extend a sign with (x ^ 0x800) - 0x800."
            );
        }

        return new IntegerCastConverter(bits.Value, isSigned, next);
    }
}
