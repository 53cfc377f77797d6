using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Model;

/// <summary>The keys that convert the raw value of a field, as the layout spells them, not yet checked.</summary>
internal sealed record Conversion
{
    public static readonly Conversion None = new();

    public string? As { get; init; }

    public string? Unit { get; init; }

    public string? Epoch { get; init; }

    public string? Format { get; init; }

    public string? Zone { get; init; }

    public string? Sign { get; init; }

    /// <summary>
    /// The byte order in which bytes make a number: <c>-endian</c>, else the fixed one of the field's type, else big.
    /// </summary>
    public Endian Endian { get; init; }

    public string? Scale { get; init; }

    public string? Bias { get; init; }

    /// <summary>The texts to store for raw values.</summary>
    public IReadOnlyDictionary<Int128, string>? Labels { get; init; }

    /// <summary>The raw values that mean null: each an Int128, a double, a bool, a string or a byte array.</summary>
    public IReadOnlyList<object> Nulls { get; init; } = [];

    public bool IsLenient { get; init; }
}
