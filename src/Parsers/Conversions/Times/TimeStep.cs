using System.Numerics;
using Ingest.Parsers.Conversions.Numbers;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Parsers.Conversions.Times;

/// <summary>A count stands for (count × multiplier + addend) / divisor microseconds.</summary>
internal readonly record struct TimeStep(long Multiplier, long Addend, long Divisor)
{
    private const int MaxBits = 62;

    /// <summary>For a scaled count of units that each last numerator / denominator microseconds.</summary>
    public static TimeStep Of(Scaling scaling, long numerator, long denominator)
    {
        var multiplier = scaling.Multiplier * numerator;
        var addend = scaling.Addend * numerator;
        var divisor = denominator * BigInteger.Pow(10, scaling.Places);
        var common = BigInteger.GreatestCommonDivisor(BigInteger.GreatestCommonDivisor(multiplier, addend), divisor);
        BigInteger[] terms = [multiplier / common, addend / common, divisor / common];
        if (multiplier.Sign <= 0 || Array.Exists(terms, term => term.GetBitLength() > MaxBits))
        {
            throw new UsageException(
                "a time needs a positive -scale, and neither it nor -bias can have more than 18 digits in microseconds."
            );
        }

        return new TimeStep((long)terms[0], (long)terms[1], (long)terms[2]);
    }
}
