using System.Buffers;
using Ingest.Parsers.Inputs.Text;
using Ingest.Parsers.Inputs.Text.Hex;

namespace Ingest.Parsers.Inputs.Recognising;

internal enum TextKind
{
    /// <summary>Its bytes are characters, as those of a binary log may happen to be.</summary>
    Unclear,
    Words,
    Hex,
    HexDump,
    Base64,
}

/// <summary>Tells what kind of text the start of an input is.</summary>
internal static class TextSigns
{
    /// <summary>Fewer characters than this may be hex or base64 by chance, unless they are spaced or end a line.</summary>
    private const int ConvincingLength = 16;

    private static readonly SearchValues<char> Base64Characters =
        SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/-_=\r\n");

    /// <summary>Null if it is not text.</summary>
    public static string? Decode(ReadOnlySpan<byte> start)
    {
        var encoding = TextLines.EncodingOf(start);
        Span<char> characters = stackalloc char[start.Length];
        characters = characters[..encoding.GetDecoder().GetChars(start, characters, flush: false)];
        var otherCount = 0;
        foreach (var character in characters)
        {
            if (char.IsControl(character) && character is not ('\t' or '\n' or '\r' or '\f' or '\u001a' or '\u001b'))
            {
                return null;
            }

            otherCount += char.IsAscii(character) ? 0 : 1;
        }

        // Accents, and a dump's text column in some code page, are a small part of a text.
        return characters.IsEmpty || otherCount > (characters.Length / 5) + 1 ? null : characters.TrimStart('\ufeff').ToString();
    }

    /// <param name="isWhole">The input has no more than this.</param>
    public static TextKind KindOf(ReadOnlySpan<byte> start, string text, bool isWhole)
    {
        if (HexKindOf(start, text, isWhole) is { } hex)
        {
            return hex;
        }

        if (IsBase64(text))
        {
            return TextKind.Base64;
        }

        var isLines = text.Length >= ConvincingLength && text.Contains('\n') && text.AsSpan().ContainsAny(" ,;:\t");
        return isLines && Remarks.HasWord(text) && !text.Contains('\ufffd') ? TextKind.Words : TextKind.Unclear;
    }

    private static TextKind? HexKindOf(ReadOnlySpan<byte> start, string text, bool isWhole)
    {
        using var reader = new HexReader(new MemoryInput(start.ToArray()), messages: null, isGrowing: !isWhole);
        var byteCount = reader.Next().Length;
        if (reader.Form.Dump is not null || reader.Form.Doubt is not null)
        {
            return text.Contains('\n') || text.Length >= ConvincingLength ? TextKind.HexDump : null;
        }

        var body = text.AsSpan().Trim();
        var isAllHex = !text.Split('\r', '\n').Any(line => !Remarks.IsAllHex(line));
        var isMostlyData = 16 * byteCount >= text.Length;
        var isReadable = reader.Problem is null or { IsCut: true } || byteCount >= ConvincingLength;
        var isLongLine = !isWhole && text.AsSpan().Count("0x") >= text.Length / 8;
        if (!isLongLine && (byteCount < 2 || !isMostlyData || !isReadable))
        {
            return null;
        }

        // Readings of one byte may all lie among the digits, but hardly among digits and A to F with nothing between.
        var hasLetters = body.ContainsAnyInRange('a', 'f') || body.ContainsAnyInRange('A', 'F');
        var isUnbrokenRun = body.Length >= ConvincingLength && body.ContainsAnyInRange('0', '9') && hasLetters;
        var isLaidOut = text.Contains('\n') || body.Count(' ') >= 2 || !isAllHex;
        return isUnbrokenRun || isLaidOut ? TextKind.Hex : null;
    }

    private static bool IsBase64(ReadOnlySpan<char> text)
    {
        if (text.StartsWith("-----BEGIN "))
        {
            return true;
        }

        var isEnded = text.Contains('\n') || text.EndsWith('=');
        var hasBothCases = text.ContainsAnyInRange('a', 'z') && text.ContainsAnyInRange('A', 'Z');
        var isLongEnough = text.Length >= (isEnded ? ConvincingLength / 2 : ConvincingLength + 8);
        return isLongEnough && hasBothCases && !text.ContainsAnyExcept(Base64Characters);
    }
}
