using System.Text.RegularExpressions;
using static Ingest.Formats.Inputs.Text.Hex.LinePatterns;

namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>What a terminal or a logger writes before the data of a line: a time, a direction, a count.</summary>
/// <param name="Length">Where the data starts.</param>
internal readonly partial record struct LogPrefix(int Length, bool HasTime, bool HasLabel)
{
    private const int MaxLength = 256;
    private const string Year = "(?:19|20)[0-9][0-9]";
    private const string Month = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)";
    private const string Weekday = "(?:(?:mon|tue|wed|thu|fri|sat|sun),?[ ]+)";
    private const string Fraction = @"(?:\.\d+ | [,:]\d{3}(?:\d{6})? | ,\d{6}(?=[ ]+\S))";
    private const string Zone = @"(?:Z | [ ]?[AP]M | [ ]?[+-][01]\d:?[0-5]\d | [ ](?:UTC|GMT|CES?T|[ECMP][SD]T))";

    private const string Date = $$"""
        (?: {{Year}}[-/.][01]?\d[-/.][0-3]?\d | [0-3]?\d[-/.][0-3]?\d[-/.]{{Year}} | \d\d?[/.]\d\d?[/.]\d\d
          | {{Weekday}}? (?: {{Month}}[ ]+[0-3]?\d(?:,?[ ]{{Year}})? | [0-3]?\d[- ]{{Month}}[- ](?:19|20)?\d\d ) )
        """;

    /// <summary>A time that cannot be hex.</summary>
    [GeneratedRegex(
        $$"""
            ^(?: {{Weekday}}{{Month}}[ ]+\d\d?[ ]{{Clock}}{{Fraction}}?{{Zone}}?[ ]{{Year}}
               | (?: {{Date}} | \d\d-\d\d(?:-\d\d)? | {{Year}}\d{4} ) [T _,;\t-][ ]* {{Clock}}{{Fraction}}?{{Zone}}?
               | {{Date}} (?:[T ][0-2]\d:[0-5]\d(?!:\d))?
               | {{Clock}} (?: {{Fraction}}{{Zone}}? | Z | [ ]?[AP]M )
               | \d{8}T\d{6}(?:\.\d+)?Z?
               | \d+(?::\d\d)+\.\d+ | 1\d{12}(?=[\s,;:]+\S)
             ) (?![\w.]|:\d\d\s)
            """,
        FreeSpacing
    )]
    private static partial Regex Time { get; }

    /// <summary>Seconds since some start. Hex with one damaged character can look the same.</summary>
    [GeneratedRegex(@"^\+?\d+(?:\.\d+(?: ?m?s)?| ?[mu]?s)(?![\w.])")]
    public static partial Regex Elapsed { get; }

    /// <summary>A time that could as well be three bytes.</summary>
    [GeneratedRegex($@"^{Clock}(?=$|[\s,;>|]|:\s|:$)")]
    public static partial Regex BareClock { get; }

    /// <summary>A port with its settings, a direction, a log level, a word for data, or an arrow.</summary>
    [GeneratedRegex(
        """
            ^(?: (?: com\d+ | (?:/dev/)?tty\w+ ) \b
                 (?: [\s:,@]+ (?:12|24|48|96|192|384|576|1152|2304|4608|9216)00\b
                     (?:[ ,-]+[78][ ,-]?[neo][ ,-]?[12])? )?
               | (?: [rt]xd? | recv | rcvd? | received? | sen[dt]
                   | info | debug | trace | [IDV](?=[ ]\(\d+\)) ) (?![a-z0-9])
               | (?: [rt]x | read | write | wrote | got | in | out | data | payload | hex | raw | frame | packet | pkt
                   | msg | message | req(?:uest)? | resp(?:onse)? | reply | uart | receiving | sending | [rstw] )
                 \d* (?= \s*[:=>(\[<] | \s+\#?\d+(?::\s|[ ]bytes?\b) | \s+(?:data|hex|frame|packet)\b )
               | [-=]*>+ | <+[-=]*(?![0-9a-f]{2}>) | [→←«»] )
            """,
        FreeSpacing
    )]
    private static partial Regex Label { get; }

    /// <summary>As in "4 bytes" and "len=4".</summary>
    [GeneratedRegex(
        """
            ^(?: \d+[ ]?bytes?\b
               | (?:len|length|size|count|n|seq|t|ts|time|rssi|snr) \s*(?:=|(?<=\w\w):)\s* -?\d+(?:\.\d+)?
                 (?=[\s,;:]+\S) )
            """,
        FreeSpacing
    )]
    private static partial Regex Count { get; }

    /// <summary>As in "Packet 12: ".</summary>
    [GeneratedRegex(@"^(?:\d+:(?=\s|$)|#\d+\b)")]
    private static partial Regex NumberAfterLabel { get; }

    [GeneratedRegex(@"^(?:\[[^\]]+\]|\([^)]+\)|<[^\s<>][^<>]*>)")]
    private static partial Regex Brackets { get; }

    /// <summary>Brackets that hold the data itself.</summary>
    [GeneratedRegex(
        """
            ^[\[(<] \s* (?: b?['"] | \[ | (?:0x)?[0-9a-f]+ \s*, (?!\d{3}[\])>]\s*\w)
                          | (?:0x)?[0-9a-f]{2} \s+ (?:0x)?[0-9a-f]{2} [\s\])>]
                          | (?=[\d:-]*[a-f]) [0-9a-f]{2} (?:[:-][0-9a-f]{2})+ [\])>]
                          | (?:0x)?(?:[0-9a-f]{2})+ [\])>] \s* (?: $ | [\[<][0-9a-f]{2}[\]>] ) )
            """,
        FreeSpacing
    )]
    private static partial Regex BracketedData { get; }

    public bool IsPresent => HasTime || HasLabel;

    public static LogPrefix Of(ReadOnlySpan<char> line, HexForm form)
    {
        line = line[..Math.Min(line.Length, MaxLength)];
        var prefix = new LogPrefix(line.AfterBlanks(0), HasTime: false, HasLabel: false);
        while (prefix.Length < line.Length)
        {
            var rest = line[prefix.Length..];
            var timeLength = prefix.TimeLength(rest, form);
            if (timeLength > 0)
            {
                prefix = prefix with { Length = AfterSeparators(line, prefix.Length + timeLength), HasTime = true };
                continue;
            }

            var labelLength = prefix.LabelLength(rest, form);
            if (labelLength == 0)
            {
                break;
            }

            prefix = prefix with { Length = AfterSeparators(line, prefix.Length + labelLength), HasLabel = true };
        }

        return prefix;
    }

    private static int AfterSeparators(ReadOnlySpan<char> line, int from) =>
        line.Length - line[from..].TrimStart(" \t,;:|=->").Length;

    private int TimeLength(ReadOnlySpan<char> rest, HexForm form)
    {
        var length = Time.LengthIn(rest);
        if (length > 0)
        {
            return length;
        }

        var elapsedLength = form.HasElapsedTimes ? Elapsed.LengthIn(rest) : 0;
        if (elapsedLength > 0)
        {
            return elapsedLength;
        }

        return form.HasBareClocks && !HasTime ? BareClock.LengthIn(rest) : 0;
    }

    private int LabelLength(ReadOnlySpan<char> rest, HexForm form)
    {
        var bracketsLength = Brackets.LengthIn(rest);
        if (bracketsLength > 0)
        {
            return BracketedData.IsMatch(rest) ? 0 : bracketsLength;
        }

        foreach (var label in form.OwnLabels)
        {
            if (rest.StartsWith(label))
            {
                return label.Length;
            }
        }

        var mayBeOffset = form.Dump is not null || rest.StartsWith("00");
        var numberLength = HasLabel && !mayBeOffset ? NumberAfterLabel.LengthIn(rest) : 0;
        return Math.Max(numberLength, Math.Max(Count.LengthIn(rest), Label.LengthIn(rest)));
    }
}
