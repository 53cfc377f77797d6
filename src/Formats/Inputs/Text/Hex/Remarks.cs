using System.Buffers;
using System.Text.RegularExpressions;
using static Ingest.Formats.Inputs.Text.Hex.LinePatterns;

namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>
/// Tells comments, banners and headings from data. A line that may be damaged data is never a remark.
/// </summary>
internal static partial class Remarks
{
    /// <summary>Only this much of a line is searched with patterns, whose time may grow faster than the line.</summary>
    private const int MaxLength = 512;
    private const string Byte = "(?:0x)?[0-9a-f]{2}";

    private static readonly SearchValues<char> HexCharacters = SearchValues.Create("0123456789abcdefABCDEFxX\\,;:- \t");

    [GeneratedRegex(@"^\s*\# | (?<=[\s,;])\#(?![0-9a-f]\s+[0-9a-f]{2}\b) | \#(?=\s) | //", FreeSpacing)]
    private static partial Regex Comment { get; }

    [GeneratedRegex(@"^(?:[-=~*_+]{3} | --\s | [;%] | rem\s)", FreeSpacing)]
    private static partial Regex Banner { get; }

    [GeneratedRegex(
        """
            \b(?: (?:dis|re)?connect\w* | open\w* | clos\w+ | log\w* | session | capture\w* | script | port
                | (?:re)?(?:boot|start)\w* | reset | ready | done )\b
            """,
        FreeSpacing
    )]
    private static partial Regex SessionWord { get; }

    /// <summary>A run of letters that cannot be hex, even hex with one damaged character.</summary>
    [GeneratedRegex(
        """
            \b(?: (?![a-f]{6}) (?=(?:[a-f]*[g-z]){2} | [a-f]*[g-z][a-z]*:\s) [a-z]{3,} | ok )\b
            | [\p{L}-[a-z]]{2}
            """,
        FreeSpacing
    )]
    private static partial Regex Word { get; }

    [GeneratedRegex(
        $$"""
            (?<![\w.:/-]) (?: {{Byte}} [\s,]+ {{Byte}} (?: \s*$ | [\s,]+ {{Byte}} (?![\w.:/-]) )
                            | [0-9a-f]{4} [ ] [0-9a-f]{4} (?: \s*$ | [ ] [0-9a-f]{4} \b ) )
            """,
        FreeSpacing
    )]
    private static partial Regex SeveralBytes { get; }

    [GeneratedRegex(@"(?: \b[0-9a-f]{8,} | (?:[0-9a-f]{2}[:-]){3,}[0-9a-f]{2} ) \s*$ | \\x[0-9a-f]{2}", FreeSpacing)]
    private static partial Regex JoinedBytes { get; }

    /// <summary>More digits than a number at the start of a sentence would have.</summary>
    [GeneratedRegex($@"^(?: {Byte} [\s,:-]+ {Byte} \b | (?:0x)?[0-9a-f]{{8}} )", FreeSpacing)]
    private static partial Regex LeadingBytes { get; }

    /// <summary>A line of Wireshark's packet details, such as "0100 .... = Version: 4".</summary>
    [GeneratedRegex(@"^[01.]{4}(?: [01.]{4})+ = [A-Za-z]")]
    public static partial Regex BitField { get; }

    /// <summary>A row of a dump whose offset may be damaged.</summary>
    [GeneratedRegex(@"^(?=(?:\S*?[0-9]){3})\S{4,16}:?\s+(?:[0-9a-fA-F]{2})+(?:\s\s|\s[0-9a-fA-F]{2}|$)")]
    public static partial Regex DamagedRow { get; }

    /// <summary>The numbers of the columns, as hex editors and Format-Hex write them above a dump.</summary>
    [GeneratedRegex(
        """
            ^\s* (?:[a-z()-]{4,}\s+)* 0?0\s+0?1\s+0?2\s+0?3\s+0?4\s+0?5\s+0?6\s+0?7 (?:\s+0?[89a-f]\b)*
            (?:\s+\w{4,})* \s*$
            """,
        FreeSpacing
    )]
    public static partial Regex Ruler { get; }

    /// <summary>As in "01 02 (2 bytes)".</summary>
    [GeneratedRegex(
        @"\s+ (?: [(\[] (?:\d+[ ]bytes? | len\s*[=:]?\s*\d+) [)\]] ) \s*$",
        FreeSpacing | RegexOptions.RightToLeft
    )]
    public static partial Regex TrailingCount { get; }

    [GeneratedRegex($@"(?<=[\s,;])(?:[0-9/.-]{{8,10}}[ T])?\[?{Clock}(?:\.\d+)?\]?\s*$", RegexOptions.RightToLeft)]
    private static partial Regex TrailingClock { get; }

    /// <summary>Where a time starts that follows the data, or the text's length.</summary>
    public static int TrailingClockStart(ReadOnlySpan<char> text)
    {
        var start = TrailingClock.StartIn(text);
        return text[..start].Contains(':') ? text.Length : start;
    }

    /// <summary>Whether it has only digits, their prefixes and their separators.</summary>
    public static bool IsAllHex(ReadOnlySpan<char> text) => !text.ContainsAnyExcept(HexCharacters);

    /// <summary>Where a comment starts that runs to the end of the line, or the line's length.</summary>
    public static int CommentStart(ReadOnlySpan<char> line, bool hasSemicolonComments)
    {
        var start = line.ContainsAny('#', '/') ? Comment.StartIn(line) : line.Length;
        var semicolon = line[..start].IndexOf(';');
        if (semicolon < 0)
        {
            return start;
        }

        // A semicolon may also separate bytes, so it starts a comment only if words follow it.
        var after = line[(semicolon + 1)..start];
        var isApart = semicolon == 0 || char.IsWhiteSpace(line[semicolon - 1]);
        var maySeparateBytes = after.Contains(';') || (!isApart && IsAllHex(FirstWord(after.Trim())));
        var startsWords = !maySeparateBytes && HasWord(after);
        return startsWords || hasSemicolonComments ? semicolon : start;
    }

    public static bool HasWord(ReadOnlySpan<char> text) => Word.IsMatch(Capped(text));

    public static bool HasSeveralBytes(ReadOnlySpan<char> text) => SeveralBytes.IsMatch(Capped(text));

    public static bool HasBytes(ReadOnlySpan<char> text) => HasSeveralBytes(text) || JoinedBytes.IsMatch(Capped(text));

    /// <summary>Whether it starts with a word, and has no bytes.</summary>
    public static bool IsSentence(ReadOnlySpan<char> text) => HasWord(FirstWord(text)) && !HasBytes(text);

    /// <param name="text">A line after its prefix, which is not all hex.</param>
    /// <param name="isBeforeData">A banner may then name such things as a serial number.</param>
    /// <param name="isInLog">Lines of words are to be expected between the data.</param>
    public static bool IsRemark(ReadOnlySpan<char> text, bool isBeforeData, bool isInLog)
    {
        text = Capped(text);
        if (Banner.IsMatch(text))
        {
            return true;
        }

        if (!HasWord(text))
        {
            return false;
        }

        var mayNameSerialNumber = isBeforeData && !isInLog;
        var hasData = mayNameSerialNumber ? HasSeveralBytes(text) : HasBytes(text);
        if (hasData)
        {
            return false;
        }

        var hasSeveralWords = Word.Count(text) >= 2;
        var mayBeData = LeadingBytes.IsMatch(text) || (IsAllHex(FirstWord(text)) && !hasSeveralWords);
        return !mayBeData && (isBeforeData || isInLog || hasSeveralWords || SessionWord.IsMatch(text));
    }

    private static ReadOnlySpan<char> FirstWord(ReadOnlySpan<char> text)
    {
        var end = text.IndexOfAny(' ', '\t');
        return end < 0 ? text : text[..end];
    }

    private static ReadOnlySpan<char> Capped(ReadOnlySpan<char> text) => text[..Math.Min(text.Length, MaxLength)];
}
