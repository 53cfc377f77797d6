using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Conversions;

/// <summary>
/// A stored integer of <see cref="Bytes"/> bytes that is raw × multiplier + addend for every raw value from
/// <see cref="Min"/> to <see cref="Max"/>. The compiler writes those inline, and calls the writer for the others.
/// </summary>
internal sealed record LinearForm(int Bytes, long Multiplier, long Addend, long Min, long Max)
{
    /// <summary>The same for fewer raw values; null if none is left.</summary>
    public LinearForm? Within(Int128 min, Int128 max)
    {
        (min, max) = (Int128.Max(min, Min), Int128.Min(max, Max));
        return min <= max ? this with { Min = (long)min, Max = (long)max } : null;
    }
}

/// <summary>
/// Turns one raw value into one cell of a binary COPY row: a length and a value, or NULL. Both decoders call the same
/// writer. A write returns null, or constant words for why the value cannot be stored; the caller then drops
/// whatever was written. Writers are shared between threads, and allocate nothing.
/// </summary>
internal abstract class CellWriter(ColumnType type)
{
    public ColumnType Type { get; } = type;

    public virtual LinearForm? Linear => null;

    /// <summary>Whether a float is stored as it is, as real or double precision.</summary>
    public virtual bool IsPlainFloat => false;

    /// <summary>Whether ASCII text with no NUL is stored as it is.</summary>
    public virtual bool CopiesAscii => false;

    /// <summary>An integer, an enum, or a boolean as 0 or 1.</summary>
    public virtual string? WriteInteger(ByteBuffer row, long value) => WriteWideInteger(row, value);

    /// <summary>The same for raw types that exceed long. It must take small values too.</summary>
    public virtual string? WriteWideInteger(ByteBuffer row, Int128 value) => throw WrongKind();

    /// <summary>Takes the faster of the two where the value allows.</summary>
    public string? WriteAnyInteger(ByteBuffer row, Int128 value) =>
        value == (long)value ? WriteInteger(row, (long)value) : WriteWideInteger(row, value);

    public virtual string? WriteFloat(ByteBuffer row, double value) => throw WrongKind();

    /// <summary>Bytes, or text in the raw type's encoding.</summary>
    public virtual string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value) => throw WrongKind();

    private InvalidOperationException WrongKind() =>
        new($"{GetType().Name} was given a kind of value that it was not made for.");
}
