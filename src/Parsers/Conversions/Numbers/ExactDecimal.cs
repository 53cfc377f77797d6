using System.Numerics;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Parsers.Conversions.Numbers;

/// <summary>
/// A <c>-scale</c> or a <c>-bias</c>: <see cref="Units"/> divided by ten to the power of <see cref="Places"/>.
/// </summary>
internal readonly record struct ExactDecimal(BigInteger Units, int Places)
{
    private const int MaxPlaces = 400;

    /// <summary>Reads <c>0.01</c>, <c>1e-7</c>, <c>0x10</c> or a fraction such as <c>1/256</c>.</summary>
    public static ExactDecimal Parse(string key, string text)
    {
        var parts = text.Split('/', 2);
        var denominator = parts.Length == 1 ? 1 : Spelling.ParseInteger(parts[1]);
        if (ParseNumber(parts[0]) is not { } number || denominator is not { Sign: > 0 } divisor)
        {
            throw new UsageException($"{key} must be a number such as 0.01, 1e-7 or 1/256, not '{text}'.");
        }

        for (var places = number.Places; places <= MaxPlaces; places++)
        {
            var (units, remainder) = BigInteger.DivRem(number.UnitsAt(places), divisor);
            if (remainder.IsZero)
            {
                return new ExactDecimal(units, places);
            }
        }

        throw new UsageException(
            $"{key}: {text} has no exact decimal form; round it, or divide in a value instance to get a float."
        );
    }

    public BigInteger UnitsAt(int places) => Units * BigInteger.Pow(10, places - Places);

    public double ToDouble() => double.Parse($"{Units}e-{Places}");

    private static ExactDecimal? ParseNumber(string text)
    {
        if (Spelling.ParseInteger(text) is { } whole)
        {
            return new ExactDecimal(whole, Places: 0);
        }

        var parts = text.Trim().Replace("_", "").Split(['e', 'E'], 2);
        var point = parts[0].IndexOf('.');
        var digits = point < 0 ? parts[0] : parts[0].Remove(point, 1);
        var exponentText = parts.Length == 2 ? parts[1] : "0";
        if (!BigInteger.TryParse(digits, out var units) || !short.TryParse(exponentText, out var exponent))
        {
            return null;
        }

        var places = (point < 0 ? 0 : digits.Length - point) - exponent;
        return Math.Abs(places) > MaxPlaces
            ? null
            : new ExactDecimal(units * BigInteger.Pow(10, Math.Max(-places, 0)), Math.Max(places, 0));
    }
}
