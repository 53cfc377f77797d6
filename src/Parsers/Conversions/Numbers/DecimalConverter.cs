using System.Numerics;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions.Numbers;

/// <summary>
/// An exact number, scaled. The sum is done in the narrowest integer that cannot overflow, so only a result of more
/// than 38 digits allocates.
/// </summary>
internal sealed class DecimalConverter(LogicalType type, Scaling scaling) : ValueConverter(type)
{
    /// <summary>Far above any real number, and low enough that quadratic arithmetic on it stays quick.</summary>
    public const int MaxDigits = 4000;

    /// <summary>A product leaves this many bits free: for the sign, and for adding the addend.</summary>
    private const int HeadroomBits = 3;
    private const int MaxAddendBits = 64 - HeadroomBits;

    private readonly int _places = scaling.Places;
    private readonly Int128 _multiplier = Int128.CreateTruncating(scaling.Multiplier);
    private readonly Int128 _addend = Int128.CreateTruncating(scaling.Addend);
    private readonly long _multiplierBits = (BigInteger.Abs(scaling.Multiplier) - 1).GetBitLength();
    private readonly long _addendBits = BigInteger.Abs(scaling.Addend).GetBitLength();

    public static DecimalConverter Create(Conversion keys) => new(LogicalType.Decimal, Scaling.Of(keys));

    public override string? ConvertInteger(long raw, ValueOutput output)
    {
        var spareBits = BitOperations.LeadingZeroCount((ulong)(raw ^ (raw >> 63))) - _multiplierBits;
        if (spareBits < HeadroomBits || _addendBits > MaxAddendBits)
        {
            return ConvertWideInteger(raw, output);
        }

        return output.WriteDecimal((raw * (long)_multiplier) + (long)_addend, _places);
    }

    public override string? ConvertWideInteger(Int128 raw, ValueOutput output) => ConvertDigits(raw, places: 0, output);

    /// <summary>A raw value whose last <paramref name="places"/> digits come after the point.</summary>
    public string? ConvertDigits(Int128 raw, int places, ValueOutput output)
    {
        if (!FitsInt128(raw, places))
        {
            return ConvertDigits((BigInteger)raw, places, output);
        }

        var addend = _addendBits == 0 ? 0 : _addend * PowersOfTen.Of(places);
        return output.WriteDecimal((raw * _multiplier) + addend, _places + places);
    }

    /// <inheritdoc cref="ConvertDigits(Int128, int, ValueOutput)"/>
    public string? ConvertDigits(BigInteger raw, int places, ValueOutput output)
    {
        var units = (raw * scaling.Multiplier) + (scaling.Addend * BigInteger.Pow(10, places));
        return output.WriteDecimal(units, _places + places);
    }

    private bool FitsInt128(Int128 raw, int places)
    {
        var spareBits = (long)Int128.LeadingZeroCount(raw ^ (raw >> 127)) - _multiplierBits;
        if (_addendBits == 0)
        {
            return spareBits >= (_multiplierBits == 0 ? 1 : 2);
        }

        return spareBits >= HeadroomBits && _addendBits <= MaxAddendBits && places <= PowersOfTen.MaxExponent;
    }
}
