using System.Text;
using System.Text.Unicode;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Language.Files;

/// <summary>A text file that a user wrote, in whatever encoding their editor chose. Its lines end in LF.</summary>
internal sealed class SourceText
{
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

    /// <summary>The text is embedded in the program, so its name is no path.</summary>
    public bool IsBuiltIn { get; init; }

    /// <summary>The file was in no Unicode encoding, so what is not ASCII in it may be misread.</summary>
    public bool IsCodePageGuessed { get; init; }

    /// <summary>What an importer found the file to be in, unless that is Unicode or windows-1252.</summary>
    public TextEncoding? CodePage { get; init; }

    private int[] LineStarts => field ??= FindLineStarts(Text);

    /// <param name="path">A file or a pipe.</param>
    /// <param name="what">What the file is to the user, such as "layout" or "settings file".</param>
    /// <exception cref="UsageException">The file cannot be read, or is not text.</exception>
    public static SourceText Read(string path, string what = "file") => DiskFiles.Default.ReadText(path, what);

    /// <exception cref="UsageException">The bytes are not text.</exception>
    public static SourceText FromBytes(ReadOnlySpan<byte> bytes, string path, string what)
    {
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

        if (bytes.StartsWith(Encoding.UTF8.Preamble))
        {
            bytes = bytes[Encoding.UTF8.Preamble.Length..];
        }

        // Windows-1252 is Latin-1 with quotes and dashes in place of control characters that no text file means.
        var encoding = Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
        return encoding.GetString(bytes);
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
    public string? Line(int number)
    {
        if (number < 1 || number > LineStarts.Length)
        {
            return null;
        }

        var end = number < LineStarts.Length ? LineStarts[number] - 1 : Text.Length;
        return Text[LineStarts[number - 1]..end];
    }

    public SourcePosition PositionAt(int index)
    {
        index = Math.Clamp(index, 0, Text.Length);
        var found = Array.BinarySearch(LineStarts, index);
        var line = found < 0 ? ~found : found + 1;
        return new SourcePosition(Name, line, index - LineStarts[line - 1] + 1);
    }

    /// <summary>The index in <see cref="Text"/> of a line and a column, both counted from 1.</summary>
    public int IndexOf(int line, int column) => LineStarts[Math.Clamp(line, 1, LineStarts.Length) - 1] + column - 1;

    public TextRange RangeAt(int start, int end) => new(PositionAt(start), PositionAt(Math.Max(start, end)));

    public Diagnostic Error(TextRange range, string message) =>
        new(Severity.Error, range, message, Line(range.Start.Line));

    public Diagnostic Warning(TextRange range, string message) =>
        new(Severity.Warning, range, message, Line(range.Start.Line));

    private static int[] FindLineStarts(string text)
    {
        var starts = new List<int>();
        foreach (var line in text.AsSpan().Split('\n'))
        {
            starts.Add(line.Start.Value);
        }

        return [.. starts];
    }

    private static bool IsMostlyZero(ReadOnlySpan<byte> bytes, int parity)
    {
        var units = Math.Min(bytes.Length, SniffedBytes) / 2;
        var narrowUnits = 0;
        for (var unit = 0; unit < units; unit++)
        {
            var pair = bytes.Slice(2 * unit, 2);
            if (pair[parity] == 0 && pair[1 - parity] != 0)
            {
                narrowUnits++;
            }
        }

        return narrowUnits * 3 > units;
    }
}
