namespace Ingest.Parsers.Conversions.Values;

/// <summary>
/// Says that a logical value is raw × multiplier + addend, for every raw value from <see cref="Min"/> to
/// <see cref="Max"/>. A target can emit that sum inline, and call the converter only for the other values. The result
/// is the number that <see cref="ValueOutput"/> would be given, and 0 or 1 for a boolean.
/// </summary>
internal sealed record LinearForm(long Multiplier, long Addend, long Min, long Max)
{
    /// <summary>The same for fewer raw values; null if none is left.</summary>
    public LinearForm? Within(Int128 min, Int128 max)
    {
        var first = Int128.Max(min, Min);
        var last = Int128.Min(max, Max);
        return first <= last ? this with { Min = (long)first, Max = (long)last } : null;
    }
}
