using System.Text;
using System.Text.Unicode;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Language;

/// <summary>A text file that a user wrote, in whatever encoding their editor chose. Its lines end in LF.</summary>
internal sealed class SourceText
{
    public const int MaxFileBytes = 16 << 20;

    private const int SniffedBytes = 512;

    public SourceText(string name, string text)
    {
        Name = name;

        // DOS editors end a file with Ctrl+Z.
        Text = text.TrimStart('\uFEFF').TrimEnd('\u001A').Replace("\r\n", "\n").Replace('\r', '\n');
    }

    /// <summary>The path as the user gave it, which positions show.</summary>
    public string Name { get; }

    public string Text { get; }

    /// <summary>The file was in no Unicode encoding, so what is not ASCII in it may be misread.</summary>
    public bool IsCodePageGuessed { get; init; }

    /// <summary>What an importer found the file to be in, unless that is Unicode or windows-1252.</summary>
    public TextEncoding? CodePage { get; init; }

    private int[] LineStarts =>
        field ??= [.. Enumerable.Range(0, Text.Length + 1).Where(index => index == 0 || Text[index - 1] == '\n')];

    /// <param name="path">A file or a pipe.</param>
    /// <param name="what">What the file is to the user, such as "layout" or "settings file".</param>
    /// <exception cref="UsageException">The file cannot be read, or is not text.</exception>
    public static SourceText Read(string path, string what = "file")
    {
        ReadOnlySpan<byte> bytes = ReadBytes(path, what);
        var text = Decode(bytes);
        RefuseBinary(text, path, what);
        return new SourceText(path, text) { IsCodePageGuessed = !IsUnicode(bytes) };
    }

    public static bool IsUnicode(ReadOnlySpan<byte> bytes) =>
        FindWideEncoding(bytes) is not null || Utf8.IsValid(bytes);

    public static void RefuseBinary(string text, string path, string what)
    {
        if (text.Contains('\0'))
        {
            throw new UsageException($"The {what} '{path}' holds binary data, not text. Are two arguments swapped?");
        }
    }

    /// <summary>
    /// Decodes UTF-8, or UTF-16 or UTF-32 with or without a byte-order mark. Anything else is taken as Latin-1.
    /// </summary>
    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        if (FindWideEncoding(bytes) is { } wide)
        {
            return wide.GetString(bytes).TrimStart('\uFEFF');
        }

        bytes = bytes.StartsWith(Encoding.UTF8.Preamble) ? bytes[Encoding.UTF8.Preamble.Length..] : bytes;

        // Windows-1252 is Latin-1 with quotes and dashes in place of control characters that no text file means.
        return (Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!).GetString(
            bytes
        );
    }

    /// <summary>UTF-16 or UTF-32, if the start of a text shows it by a mark or by where its zero bytes are.</summary>
    public static Encoding? FindWideEncoding(ReadOnlySpan<byte> start) =>
        start switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            [0xFF, 0xFE, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
            _ when IsMostlyZero(start, parity: 1) => Encoding.Unicode,
            _ when IsMostlyZero(start, parity: 0) => Encoding.BigEndianUnicode,
            _ => null,
        };

    /// <summary>The line with this number, counted from 1; null if there is none.</summary>
    public string? Line(int number) =>
        number < 1 || number > LineStarts.Length
            ? null
            : Text[LineStarts[number - 1]..(number < LineStarts.Length ? LineStarts[number] - 1 : Text.Length)];

    public SourcePosition PositionAt(int index)
    {
        index = Math.Clamp(index, 0, Text.Length);
        var found = Array.BinarySearch(LineStarts, index);
        var line = found < 0 ? ~found : found + 1;
        return new SourcePosition(Name, line, index - LineStarts[line - 1] + 1);
    }

    public Diagnostic Error(SourcePosition position, string message) =>
        new(Severity.Error, position, message, Line(position.Line));

    public Diagnostic Warning(SourcePosition position, string message) =>
        new(Severity.Warning, position, message, Line(position.Line));

    private static bool IsMostlyZero(ReadOnlySpan<byte> bytes, int parity)
    {
        var units = Math.Min(bytes.Length, SniffedBytes) / 2;
        var narrowUnits = 0;
        for (var unit = 0; unit < units; unit++)
        {
            narrowUnits += bytes[(2 * unit) + parity] == 0 && bytes[(2 * unit) + 1 - parity] != 0 ? 1 : 0;
        }

        return narrowUnits * 3 > units;
    }

    public static ReadOnlySpan<byte> ReadBytes(string path, string what)
    {
        if (Directory.Exists(path))
        {
            throw new UsageException($"The {what} '{path}' is a folder; name a file.");
        }

        try
        {
            // A pipe or a device has no length to check beforehand.
            using var file = new FileStream(
                path,
                FileMode.Open,
                FileAccess.Read,
                FileShare.ReadWrite | FileShare.Delete
            );
            var content = new MemoryStream();
            var block = new byte[16 << 10];
            for (int count; (count = file.Read(block)) > 0; )
            {
                content.Write(block, 0, count);
                if (content.Length > MaxFileBytes)
                {
                    throw new UsageException(
                        $"The {what} '{path}' is over {MaxFileBytes >> 20} MB, too large to be one. "
                            + "Are two arguments swapped?"
                    );
                }
            }

            return content.GetBuffer().AsSpan(0, (int)content.Length);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new UsageException($"The {what} '{path}' does not exist.");
        }
        catch (UnauthorizedAccessException)
        {
            throw new UsageException($"The {what} '{path}' cannot be read: permission denied.");
        }
        catch (IOException error)
        {
            throw new UsageException($"The {what} '{path}' cannot be read: {error.Message}");
        }
    }
}
