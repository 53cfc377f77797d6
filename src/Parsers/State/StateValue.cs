namespace Ingest.Parsers.State;

/// <summary>One value of state. The default is the unknown value.</summary>
/// <param name="Word">The low 64 bits of an integer, an enum or a boolean, or the bits of a float.</param>
/// <param name="Bytes">Bytes, or text as UTF-8. They never change.</param>
internal readonly record struct StateValue(bool IsKnown, long Word, byte[]? Bytes)
{
    /// <summary>State is stored with every batch, so its bytes and texts must be short.</summary>
    public const int MaxBytes = 1024;

    public static StateValue Unknown => default;

    public static StateValue Of(long word) => new(IsKnown: true, word, Bytes: null);

    public static StateValue Of(byte[] bytes) => new(IsKnown: true, Word: 0, bytes);

    /// <summary>Unlike <c>==</c>, this compares the bytes themselves.</summary>
    public bool IsSameAs(StateValue other) =>
        IsKnown == other.IsKnown && Word == other.Word && Bytes.AsSpan().SequenceEqual(other.Bytes);
}
