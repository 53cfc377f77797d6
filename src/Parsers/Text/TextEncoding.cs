using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Text;

/// <summary>A character encoding, decoded strictly. There is one object for each encoding.</summary>
internal abstract class TextEncoding(string name, int unitBytes)
{
    public static TextEncoding Utf8 { get; } = new Utf8Encoding();

    /// <summary>The usual names, for "did you mean".</summary>
    public static IReadOnlyList<string> Names => EncodingCatalogue.Names;

    public string Name { get; } = name;

    /// <summary>The width of a NUL: 2 in UTF-16, 4 in UTF-32, else 1.</summary>
    public int UnitBytes { get; } = unitBytes;

    /// <summary>Whether text made only of bytes below 0x80 is the same text in ASCII.</summary>
    public virtual bool ExtendsAscii => false;

    /// <summary>Case and punctuation do not matter: <c>utf_8</c> is <c>UTF-8</c>.</summary>
    public static TextEncoding? Find(string name) => EncodingCatalogue.Find(name);

    /// <summary>
    /// Appends the text as UTF-8, without allocating. False if the bytes are not valid in this encoding.
    /// </summary>
    public abstract bool TryAppendUtf8(ReadOnlySpan<byte> text, ByteBuffer output);

    /// <summary>The text without the NULs that pad it.</summary>
    public virtual ReadOnlySpan<byte> TrimPadding(ReadOnlySpan<byte> text)
    {
        var length = text.LastIndexOfAnyExcept((byte)0) + 1;
        var wholeUnits = (length + UnitBytes - 1) & -UnitBytes;
        return text[..Math.Min(wholeUnits, text.Length)];
    }

    public override string ToString() => Name;
}
