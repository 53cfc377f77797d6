using System.Buffers;
using Ingest.Formats.Inputs.Text;
using Ingest.Formats.Inputs.Text.Hex;
using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Inputs.Recognising;

/// <summary>Tells what kind of text the start of an input is.</summary>
internal static class TextSigns
{
    /// <summary>
    /// Fewer characters than this may be hex or base64 by chance, unless they are spaced or end a line.
    /// </summary>
    private const int ConvincingLength = 16;

    private const double LeastShareOfChanges = 0.4;

    private static readonly SearchValues<char> Base64Characters = SearchValues.Create(
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/-_=\r\n"
    );

    /// <summary>The bytes as text, or null if they are not text.</summary>
    public static string? Decode(ReadOnlySpan<byte> start)
    {
        var encoding = TextLines.EncodingOf(start);
        Span<char> characters = stackalloc char[start.Length];
        var length = encoding.GetDecoder().GetChars(start, characters, flush: false);
        characters = characters[..length];
        var nonAsciiCount = 0;
        foreach (var character in characters)
        {
            if (!MayBeInText(character))
            {
                return null;
            }

            if (!char.IsAscii(character))
            {
                nonAsciiCount++;
            }
        }

        // Accents, and a dump's text column in some code page, are a small part of a text.
        var isMostlyAscii = nonAsciiCount <= (characters.Length / 5) + 1;
        return isMostlyAscii && !characters.IsEmpty ? characters.TrimStart('\ufeff').ToString() : null;
    }

    /// <param name="text">What <see cref="Decode"/> made of <paramref name="start"/>.</param>
    public static TextKind KindOf(ReadOnlySpan<byte> start, string text)
    {
        // Small numbers of two or four bytes are the same bytes as wide characters.
        var mayBeNumbers = start.Contains((byte)0) && !start.StartsWith(TextLines.EncodingOf(start).Preamble);
        if (mayBeNumbers && text.Length < 2 * ConvincingLength)
        {
            return TextKind.Unclear;
        }

        if (HexKindOf(start, text) is { } hex)
        {
            return hex;
        }

        var isEnded = text.Contains('\n') || text.EndsWith('=');
        var isMixed = text.Length >= 2 * ConvincingLength && text.AsSpan().ContainsAnyInRange('0', '9');
        if (text.StartsWith("-----BEGIN ") || (MayBeBase64(text) && (isEnded || isMixed)))
        {
            return TextKind.Base64;
        }

        var isLines = text.Length >= ConvincingLength && text.Contains('\n') && text.AsSpan().ContainsAny(" ,;:\t");
        var isWords = isLines && !mayBeNumbers && Remarks.HasWord(text) && !text.Contains('\ufffd');
        return isWords ? TextKind.Words : TextKind.Unclear;
    }

    public static bool HasTextColumn(string text) =>
        HexSurvey.Of(text, endsInsideLine: true).Dump?.TextColumn is not null;

    /// <summary>What the characters alone suggest. Only for unclear text that cannot be the layout's records.</summary>
    public static TextKind GuessKind(string text)
    {
        if (text.Length < ConvincingLength * 3 / 4 || text.Distinct().Count() <= 2)
        {
            return TextKind.Unclear;
        }

        // KindOf has already found real hex with spaces. What has spaces here is numbers padded to a width.
        if (Remarks.IsAllHex(text) && !text.Contains(' '))
        {
            return TextKind.Hex;
        }

        return MayBeBase64(text) && text.Length >= ConvincingLength ? TextKind.Base64 : TextKind.Unclear;
    }

    /// <summary>Besides blanks, texts hold DOS's end of file, and the escape that starts a colour.</summary>
    private static bool MayBeInText(char character) =>
        !char.IsControl(character) || character is '\t' or '\n' or '\r' or '\f' or '\u001a' or '\u001b';

    private static TextKind? HexKindOf(ReadOnlySpan<byte> start, string text)
    {
        var isWhole = start.Length < Recogniser.SampleBytes;
        using var reader = new HexReader(new MemoryInput(start.ToArray()), messages: null, isGrowing: !isWhole);
        var byteCount = reader.Next().Length;
        var hasLines = text.Contains('\n');
        if (reader.Form.Dump is not null || reader.Form.Doubt is not null)
        {
            return hasLines || text.Length >= ConvincingLength ? TextKind.HexDump : null;
        }

        var isMostlyData = byteCount >= 2 && 16 * byteCount >= text.Length;
        var isReadable = reader.Problem is null or { IsCut: true } || (hasLines && byteCount >= ConvincingLength);
        var isLongArray = !isWhole && text.AsSpan().Count("0x") >= text.Length / 8;
        if (!isLongArray && !(isMostlyData && isReadable))
        {
            return null;
        }

        // One-byte readings may all be the codes of digits. A mix of digits and A to F alone is unlikely to be data.
        var body = text.AsSpan().Trim();
        var hasLetters = body.ContainsAnyInRange('a', 'f') || body.ContainsAnyInRange('A', 'F');
        var isUnbrokenRun = body.Length >= ConvincingLength && body.ContainsAnyInRange('0', '9') && hasLetters;
        var isLaidOut = hasLines || body.Count(' ') >= 2 || body.Count("0x") >= 2 || body.Count(@"\x") >= 2;
        return isUnbrokenRun || isLaidOut ? TextKind.Hex : null;
    }

    private static bool MayBeBase64(ReadOnlySpan<char> text)
    {
        var hasBothCases = text.ContainsAnyInRange('a', 'z') && text.ContainsAnyInRange('A', 'Z');
        var isInAlphabet = hasBothCases && !text.ContainsAnyExcept(Base64Characters);
        return text.Length >= ConvincingLength / 2 && isInAlphabet && IsMixedAsByEncoder(text);
    }

    /// <summary>
    /// Base64 has padding, or "AA" for zeros, or changes between capitals, small letters and digits at about two
    /// characters in three. Words and numbers, as in "Record01", change less often.
    /// </summary>
    private static bool IsMixedAsByEncoder(ReadOnlySpan<char> text)
    {
        var changeCount = 0;
        for (var index = 1; index < text.Length; index++)
        {
            var isChange = char.GetUnicodeCategory(text[index]) != char.GetUnicodeCategory(text[index - 1]);
            if (isChange && char.IsAsciiLetterOrDigit(text[index - 1]))
            {
                changeCount++;
            }
        }

        var changesOften = changeCount >= text.Length * LeastShareOfChanges;
        return changesOften || text.TrimEnd().EndsWith('=') || text.IndexOf("AA") >= 0 || text.IndexOf("//") >= 0;
    }
}
