using System.Runtime.CompilerServices;
using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Text;

/// <summary>A character encoding, decoded strictly. There is one object for each encoding.</summary>
internal abstract class TextEncoding(string name, int unitBytes, bool extendsAscii)
{
    public static TextEncoding Utf8 { get; } = new Utf8Encoding();

    /// <summary>The usual names, for "did you mean".</summary>
    public static IReadOnlyList<string> Names => EncodingCatalogue.Names;

    public string Name { get; } = name;

    /// <summary>The width of a NUL: 2 in UTF-16, 4 in UTF-32, else 1.</summary>
    public int UnitBytes { get; } = unitBytes;

    /// <summary>Whether text made only of bytes below 0x80 is the same text in ASCII.</summary>
    public bool ExtendsAscii { get; } = extendsAscii;

    /// <summary>Why text that <see cref="TryAppendUtf8"/> refuses has no value.</summary>
    public string InvalidReason { get; } = $"it is not valid {name} text; give its real encoding, or read it as bytes";

    /// <summary>Case and punctuation do not matter: <c>utf_8</c> is <c>UTF-8</c>.</summary>
    public static TextEncoding? Find(string name) => EncodingCatalogue.Find(name);

    /// <summary>
    /// Appends the text as UTF-8, without allocating. False if the bytes are not valid in this encoding.
    /// </summary>
    public abstract bool TryAppendUtf8(ReadOnlySpan<byte> text, ByteBuffer output);

    /// <summary>The text without the NULs that pad it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> TrimPadding(ReadOnlySpan<byte> text)
    {
        // In no encoding does a NUL end in such a byte, and most text does.
        var isUnpadded = text is [.., > 0 and < 0x80];
        return isUnpadded ? text : TrimNuls(text);
    }

    public override string ToString() => Name;

    protected virtual ReadOnlySpan<byte> TrimNuls(ReadOnlySpan<byte> text)
    {
        var length = text.LastIndexOfAnyExcept((byte)0) + 1;
        var wholeUnits = (length + UnitBytes - 1) & -UnitBytes;
        return text[..Math.Min(wholeUnits, text.Length)];
    }
}
