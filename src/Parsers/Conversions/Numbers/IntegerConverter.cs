using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions.Numbers;

/// <summary>An integer of 16, 32 or 64 bits.</summary>
internal sealed class IntegerConverter(LogicalType type, long max, ValueLimit limit) : ValueConverter(type)
{
    public override LinearForm Linear => new(Multiplier: 1, Addend: 0, Min: ~max, Max: max);

    /// <summary>The smallest type that holds the whole range, or a decimal if it is scaled.</summary>
    public static ValueConverter Create(IntegerRange range, bool isComputed, Conversion keys)
    {
        if (Scaling.IsGiven(keys))
        {
            return DecimalConverter.Create(keys);
        }

        if (!isComputed && Fits(range, short.MaxValue))
        {
            return new IntegerConverter(LogicalType.Int16, short.MaxValue, ValueLimit.Int16);
        }

        if (!isComputed && Fits(range, int.MaxValue))
        {
            return new IntegerConverter(LogicalType.Int32, int.MaxValue, ValueLimit.Int32);
        }

        if (range.FitsLong)
        {
            return new IntegerConverter(LogicalType.Int64, long.MaxValue, ValueLimit.Int64);
        }

        var beyondTwentyDigits = (Int128)PowersOfTen.Of(19) * 10;
        var hasTwentyDigits = range.Min > -beyondTwentyDigits && range.Max < beyondTwentyDigits;
        return new DecimalConverter(hasTwentyDigits ? LogicalType.WideInteger : LogicalType.Decimal, Scaling.None);
    }

    public override string? ConvertInteger(long raw, ValueOutput output)
    {
        if (raw > max || raw < ~max)
        {
            return output.Explain(limit);
        }

        return Type switch
        {
            LogicalType.Int16 => output.WriteInt16((short)raw),
            LogicalType.Int32 => output.WriteInt32((int)raw),
            _ => output.WriteInt64(raw),
        };
    }

    public override string? ConvertWideInteger(Int128 raw, ValueOutput output) =>
        raw == (long)raw ? ConvertInteger((long)raw, output) : output.Explain(limit);

    private static bool Fits(IntegerRange range, long max) => range.Min >= ~max && range.Max <= max;
}
