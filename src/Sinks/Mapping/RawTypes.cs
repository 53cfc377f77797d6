using Ingest.Parsers.Analysis;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Sinks.Mapping;

/// <summary>Finds the raw type of a field's values.</summary>
internal static class RawTypes
{
    public static readonly RawType Utf8 = new(TypeKind.Text) { Encoding = TextEncoding.Utf8 };
    public static readonly RawType Bytes = new(TypeKind.Bytes);

    /// <summary>The bits of a larger field would not fit an int with room to spare.</summary>
    private const int MaxMeasuredBytes = (1 << 27) - 1;

    private static readonly RawType Boolean = Integer(new IntegerRange(0, 1)) with { Kind = TypeKind.Boolean };
    private static readonly RawType VarInt = Integer(IntegerRange.OfBits(64, isSigned: false));

    /// <summary>The only user types that count as scalars are the built-in integers of varying length.</summary>
    public static RawType Of(Reading reading) =>
        reading switch
        {
            BitsReading { IsBoolean: true } => Boolean with { Bits = 1 },
            BitsReading bits => Integer(IntegerRanges.Of(bits), bits.Enum, bits.Bits),
            IntegerReading integer => Integer(IntegerRanges.Of(integer), integer.Enum, integer.Bytes * 8),
            FloatReading real => new RawType(TypeKind.Float) { Bits = real.Bytes * 8 },
            TextReading text => new RawType(TypeKind.Text) { Encoding = text.Encoding, Bits = BitsOf(text.Window) },
            BytesReading bytes => Bytes with { Bits = BitsOf(bytes.Window) },
            UserReading => VarInt,
            _ => Integer(IntegerRanges.Of(reading)),
        };

    /// <summary>The raw type of a value instance, or of its items; null if they are not scalars.</summary>
    public static RawType? OfComputed(Field instance, IntegerRanges ranges)
    {
        var type = instance.Type.Item ?? instance.Type;
        var raw = type.Kind switch
        {
            TypeKind.Integer or TypeKind.Enum => Integer(ranges.Of(instance), type.Enum) with { Kind = type.Kind },
            TypeKind.User when type.User is { Intrinsic: not Intrinsic.None } => VarInt,
            TypeKind.Boolean => Boolean,
            TypeKind.Float => new RawType(TypeKind.Float),
            TypeKind.Text => Utf8,
            TypeKind.Bytes => Bytes,
            _ => null,
        };
        return raw is null ? null : raw with { IsComputed = true };
    }

    /// <summary>The one raw type that holds all the given ones, if there is one.</summary>
    public static RawType? Widest(IEnumerable<RawType> types) => types.Cast<RawType?>().Aggregate(Wider);

    private static RawType? Wider(RawType? left, RawType? right)
    {
        if (left is null || right is null || left == right)
        {
            return left;
        }

        var both = new IntegerRange(left.Min, left.Max).Union(new IntegerRange(right.Min, right.Max));
        switch (left.Kind, right.Kind)
        {
            case (TypeKind.Integer or TypeKind.Boolean, TypeKind.Integer or TypeKind.Boolean):
                return Integer(both);
            case (TypeKind.Integer or TypeKind.Float, TypeKind.Integer or TypeKind.Float):
                return new RawType(TypeKind.Float) { Bits = 64 };
            case (TypeKind.Enum, TypeKind.Enum) when left.Enum == right.Enum:
                return Integer(both, left.Enum);
            case (TypeKind.Text, TypeKind.Text):
                return left.Encoding == right.Encoding ? left with { Bits = null } : Utf8;
            case (TypeKind.Bytes, TypeKind.Bytes):
                return Bytes;
            default:
                return null;
        }
    }

    private static RawType Integer(IntegerRange range, EnumType? labels = null, int? bits = null) =>
        new(labels is null ? TypeKind.Integer : TypeKind.Enum)
        {
            Min = range.Min,
            Max = range.Max,
            Bits = bits,
            Enum = labels,
        };

    private static int? BitsOf(Window window)
    {
        var size = window.Process is null ? StaticSizes.SizeOf(window) : null;
        return size <= MaxMeasuredBytes ? size * 8 : null;
    }
}
