namespace Ingest.Parsers.Values;

/// <summary>A character encoding, decoded strictly. There is one object for each encoding.</summary>
internal abstract class TextEncoding(string name, int unitBytes)
{
    public static TextEncoding Utf8 => throw new NotImplementedException();

    /// <summary>The usual names, for "did you mean".</summary>
    public static IReadOnlyList<string> Names => throw new NotImplementedException();

    public string Name { get; } = name;

    /// <summary>The width of a NUL: 2 in UTF-16, 4 in UTF-32, else 1.</summary>
    public int UnitBytes { get; } = unitBytes;

    public static TextEncoding? Find(string name) => throw new NotImplementedException();

    /// <summary>Appends the text as UTF-8, without allocating. False if the bytes are not valid in this encoding.</summary>
    public abstract bool TryAppendUtf8(ReadOnlySpan<byte> text, ByteBuffer output);
}
