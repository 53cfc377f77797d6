namespace Ingest.Parsers.Conversions.Values;

/// <summary>
/// Turns one raw value into one logical value, or null, and hands it to an output. Both decoders call the same
/// converter. A conversion returns null, or constant words for why there is no such value; the output has then been
/// left as it was. Converters are shared between threads and targets, and allocate nothing.
/// </summary>
internal abstract class ValueConverter(LogicalType type)
{
    public LogicalType Type { get; } = type;

    public virtual LinearForm? Linear => null;

    /// <summary>Whether a float keeps its value.</summary>
    public virtual bool IsPlainFloat => false;

    /// <summary>Whether ASCII text with no NUL keeps its bytes.</summary>
    public virtual bool CopiesAscii => false;

    /// <summary>An integer, an enum, or a boolean as 0 or 1.</summary>
    public virtual string? ConvertInteger(long raw, ValueOutput output) => ConvertWideInteger(raw, output);

    /// <summary>The same for raw types that exceed long. It must take small values too.</summary>
    public virtual string? ConvertWideInteger(Int128 raw, ValueOutput output) => throw WrongKind();

    /// <summary>Takes the faster of the two where the value allows.</summary>
    public string? ConvertAnyInteger(Int128 raw, ValueOutput output) =>
        raw == (long)raw ? ConvertInteger((long)raw, output) : ConvertWideInteger(raw, output);

    public virtual string? ConvertFloat(double raw, ValueOutput output) => throw WrongKind();

    /// <summary>Bytes, or text in the raw type's encoding.</summary>
    public virtual string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output) => throw WrongKind();

    private InvalidOperationException WrongKind() =>
        new($"{GetType().Name} was given a kind of value that it was not made for.");
}
