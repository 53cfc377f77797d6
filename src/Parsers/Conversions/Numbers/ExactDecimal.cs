using System.Numerics;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;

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
        if (
            ParseNumber(parts[0]) is not { } number
            || (parts.Length == 1 ? 1 : Spelling.ParseInteger(parts[1])) is not { Sign: > 0 } divisor
        )
        {
            throw new UsageException($"{key} must be a number such as 0.01, 1e-7 or 1/256, not '{text}'.");
        }

        for (; number.Places <= MaxPlaces; number = new(number.Units * 10, number.Places + 1))
        {
            if (number.Units % divisor == 0)
            {
                return number with { Units = number.Units / divisor };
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
            return new(whole, 0);
        }

        var parts = text.Trim().Replace("_", "").Split(['e', 'E'], 2);
        var point = parts[0].IndexOf('.');
        short exponent = 0;
        if (
            !BigInteger.TryParse(point < 0 ? parts[0] : parts[0].Remove(point, 1), out var units)
            || (parts.Length == 2 && !short.TryParse(parts[1], out exponent))
        )
        {
            return null;
        }

        var places = (point < 0 ? 0 : parts[0].Length - point - 1) - exponent;
        return Math.Abs(places) > MaxPlaces
            ? null
            : new ExactDecimal(units * BigInteger.Pow(10, Math.Max(-places, 0)), Math.Max(places, 0));
    }
}

/// <summary>
/// <c>-scale</c> and <c>-bias</c> together: (raw × multiplier + addend) divided by ten to the power of
/// <see cref="Places"/>.
/// </summary>
internal sealed record Scaling(BigInteger Multiplier, BigInteger Addend, int Places)
{
    public static readonly Scaling None = new(1, 0, 0);

    /// <summary>Null if the field has neither key.</summary>
    public static Scaling? Of(Conversion keys)
    {
        if (keys is { Scale: null, Bias: null })
        {
            return null;
        }

        var scale = ExactDecimal.Parse("-scale", keys.Scale ?? "1");
        var bias = ExactDecimal.Parse("-bias", keys.Bias ?? "0");
        var places = Math.Max(scale.Places, bias.Places);
        return scale.Units.IsZero
            ? throw new UsageException(
                "-scale: 0 would store the same value for every record; give the size of one raw step, such as 0.01."
            )
            : new(scale.UnitsAt(places), bias.UnitsAt(places), places);
    }
}
