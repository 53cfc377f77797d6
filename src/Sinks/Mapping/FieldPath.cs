using Ingest.Parsers.Model;

namespace Ingest.Sinks.Mapping;

/// <summary>
/// The fields that lead from a row's subject to a value. The value is absent if any of them is, or is another switch
/// case.
/// </summary>
/// <param name="LenientFrom">The first step that a <c>-lenient</c> key covers.</param>
internal sealed record FieldPath(IReadOnlyList<Field> Steps, int LenientFrom = FieldPath.NotLenient)
{
    public const int NotLenient = int.MaxValue;

    public bool IsLenient => LenientFrom <= Steps.Count;

    /// <summary>It passes a value instance, which only gives another name to what is read elsewhere.</summary>
    public bool IsAlias => Steps.Any(step => step.Value is not null);

    public FieldPath Then(Field field) =>
        new([.. Steps, field], field.Conversion.IsLenient ? Math.Min(LenientFrom, Steps.Count) : LenientFrom);

    /// <summary>The empty path of a row whose subject is an item of this path's value.</summary>
    public FieldPath Restart() => new([], IsLenient ? 0 : NotLenient);
}
