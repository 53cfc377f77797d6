using System.Numerics;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Conversions.Numbers;

/// <summary>
/// <c>-scale</c> and <c>-bias</c> together: (raw × multiplier + addend) divided by ten to the power of
/// <see cref="Places"/>.
/// </summary>
internal sealed record Scaling(BigInteger Multiplier, BigInteger Addend, int Places)
{
    public static readonly Scaling None = new(Multiplier: 1, Addend: 0, Places: 0);

    public static bool IsGiven(Conversion keys) => keys is not { Scale: null, Bias: null };

    public static Scaling Of(Conversion keys)
    {
        if (!IsGiven(keys))
        {
            return None;
        }

        var scale = ExactDecimal.Parse("-scale", keys.Scale ?? "1");
        var bias = ExactDecimal.Parse("-bias", keys.Bias ?? "0");
        if (scale.Units.IsZero)
        {
            throw new UsageException(
                "-scale: 0 would store the same value for every record; give the size of one raw step, such as 0.01."
            );
        }

        var places = Math.Max(scale.Places, bias.Places);
        return new Scaling(scale.UnitsAt(places), bias.UnitsAt(places), places);
    }
}
