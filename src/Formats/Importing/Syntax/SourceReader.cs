using System.Text;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Text;

namespace Ingest.Formats.Importing.Syntax;

/// <summary>Reads the files of an import, which may come from any system and in any code page.</summary>
/// <param name="Stated">The encoding that the user gave for them.</param>
/// <param name="OfData">The encoding of the data, which a source in no Unicode form is likely to share.</param>
internal sealed record SourceReader(TextEncoding? Stated = null, TextEncoding? OfData = null)
{
    public ILayoutFiles Files { get; init; } = DiskFiles.Default;

    /// <exception cref="UsageException">The file cannot be read, or is not text.</exception>
    public SourceText Read(string path, string what = "file")
    {
        var bytes = Files.ReadBytes(path, what);
        var encoding = EncodingOf(bytes);
        var text = encoding switch
        {
            null => SourceText.Decode(bytes),
            _ when encoding.IsEbcdic() => MainframeText.Decode(bytes, part => Decode(part, encoding, path)),
            _ => Decode(bytes, encoding, path),
        };
        SourceText.RefuseBinary(text, path, what);
        return new SourceText(path, MainframeText.WithLineEnds(text))
        {
            CodePage = encoding,
            IsCodePageGuessed = encoding is null ? !SourceText.IsUnicode(bytes) : encoding != Stated,
        };
    }

    private static string Decode(ReadOnlySpan<byte> bytes, TextEncoding encoding, string path)
    {
        var decoded = new ByteBuffer();
        return encoding.TryAppendUtf8(bytes, decoded)
            ? Encoding.UTF8.GetString(decoded.Span)
            : throw new UsageException($"'{path}' is not {encoding} text. Give its encoding with --source-encoding.");
    }

    /// <summary>Null leaves the choice between Unicode and windows-1252 to <see cref="SourceText"/>.</summary>
    private TextEncoding? EncodingOf(ReadOnlySpan<byte> bytes)
    {
        if (MainframeText.IsEbcdic(bytes))
        {
            return Array.Find([Stated, OfData], known => known?.IsEbcdic() == true) ?? MainframeText.CodePageOf(bytes);
        }

        // A project often mixes encodings, and bytes are not valid Unicode by chance, so this outranks the stated one.
        if (SourceText.IsUnicode(bytes))
        {
            return null;
        }

        if (Stated is not null)
        {
            return Stated;
        }

        var dataEncodingFits = OfData is { ExtendsAscii: true } && OfData.TryAppendUtf8(bytes, new ByteBuffer());
        var likely = dataEncodingFits ? OfData : null;
        return DoubleByteText.Guess(bytes, likely) ?? likely;
    }
}
