using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Conversions.Numbers;

internal sealed class FloatConverter(bool isSingle) : ValueConverter(isSingle ? LogicalType.Single : LogicalType.Double)
{
    public override bool IsPlainFloat => true;

    public static ValueConverter Create(bool isSingle, Conversion keys) =>
        Scaling.IsGiven(keys) ? new Scaled(Scaling.Of(keys)) : new FloatConverter(isSingle);

    public override string? ConvertFloat(double raw, ValueOutput output) =>
        isSingle ? output.WriteSingle((float)raw) : output.WriteDouble(raw);

    /// <summary>A float with <c>-scale</c> or <c>-bias</c>. It was not exact, so it stays a float.</summary>
    private sealed class Scaled(Scaling scaling) : ValueConverter(LogicalType.Double)
    {
        private readonly double _scale = new ExactDecimal(scaling.Multiplier, scaling.Places).ToDouble();
        private readonly double _bias = new ExactDecimal(scaling.Addend, scaling.Places).ToDouble();

        public override string? ConvertFloat(double raw, ValueOutput output) =>
            output.WriteDouble((raw * _scale) + _bias);
    }
}
