using System.Globalization;
using System.Text.RegularExpressions;
using static Ingest.Formats.Inputs.Text.Hex.LinePatterns;

namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>Finds texts that would read as hex without a mistake, but might give the wrong bytes.</summary>
internal static partial class DoubtSurvey
{
    private const string SingleBytes = "make the dump with 'od -An -v -tx1' or 'xxd'";
    private const string RemoveIt = "If it is not data, remove it; if it is, remove the spaces and colons after it";

    private const string MayBeOffset =
        "this number may be data or an offset, but the lines do not follow on from it as in a whole dump. " + RemoveIt;

    private const string MayBeOdWords =
        "these look like the words of 'od -An', whose bytes may be in either order; "
        + $"{SingleBytes}, or remove the space that starts each line";

    /// <summary>Seconds since 1970, a date without dashes, or a clock with too few or too many parts.</summary>
    [GeneratedRegex(
        $$"""
            ^(?: 1\d{9} | 20\d\d[01]\d[0-3]\d (?:[ -]?[0-2]\d[0-5]\d[0-5]\d)? | [0-5]\d:[0-5]\d | {{Clock}}:\d\d
               | [0-2]\d-[0-5]\d-[0-5]\d )
             [\s,;]+ [0-9a-f]{2} (?:\s|$|[0-9a-f]{2}(?:[0-9a-f]{2})*$)
            """,
        FreeSpacing
    )]
    private static partial Regex PossibleTime { get; }

    /// <summary>A number with no zeros before it, set off from bytes that are written in another way.</summary>
    [GeneratedRegex(
        @"^(?<number>0|[1-9]\d{0,11}) (?: [\s,;]+ [0-9a-f]{2} (?:\s|$) | [\t,;]\s* [0-9a-f]+ $ )",
        FreeSpacing
    )]
    private static partial Regex LeadingNumber { get; }

    [GeneratedRegex(
        """
            ^(?: 0{7}(?:[ ]+[01][0-7]{5})+ | 0{6}(?:[ ][01][0-7]{5}){8} | (?:[ ][01][0-7]{5}){2,}
               | (?:0{6,7})?(?:[ ][0-3][0-7]{2}){2,} | 0{8}:(?:[ ][01]{8}){6}[ ][ ].{0,6} ) \s*$
            """,
        FreeSpacing
    )]
    private static partial Regex OctalOrBits { get; }

    /// <summary>What 'od -tu1' writes: numbers of one to three digits, each at the right of four columns.</summary>
    [GeneratedRegex(@"^\d{7}(?:   \d|  \d\d| \d{3})*$")]
    private static partial Regex DecimalBytes { get; }

    /// <summary>What 'od -An' writes for words: one space before each, and at most 16 bytes.</summary>
    [GeneratedRegex(@"^(?:(?: [0-9a-f]{4}){1,8}|(?: [0-9a-f]{8}){1,4}|(?: [0-9a-f]{16}){1,2})(?: +>.*<)?$")]
    private static partial Regex OdWords { get; }

    /// <param name="data">The lines that hold data, of which there is at least one.</param>
    public static HexDoubt? Find(List<SurveyedLine> data, HexForm form, DumpSurvey dump)
    {
        var first = data[0];
        if (!dump.AddsUp && OctalOrBits.IsMatch(first.Text))
        {
            return At(first, $"this is a dump in octal or in bits, not in hex; {SingleBytes}");
        }

        if (first.Text.Contains(' ') && data.TrueForAll(line => DecimalBytes.IsMatch(line.Text)))
        {
            return At(first, $"this is a dump in decimal, not in hex; {SingleBytes}");
        }

        if (form.Dump is not null)
        {
            return null;
        }

        if (dump.FindDoubtfulLine(data.Count) is { } doubtful)
        {
            return At(doubtful, MayBeOffset);
        }

        if (AreOdWords(data))
        {
            return At(first, MayBeOdWords);
        }

        var mayBeTime = StartWithTimes(data) || HaveTwoClocks(data, form) || StartWithUptimes(data);
        return mayBeTime ? At(first, $"this may be data or a time. {RemoveIt}") : null;
    }

    private static HexDoubt At(SurveyedLine line, string cause) => new(line.Number, line.Prefix.Length + 1, cause);

    private static bool AreOdWords(List<SurveyedLine> data) =>
        data.SkipLast(1).All(HasSixteenBytes) && data.TrueForAll(line => OdWords.IsMatch(line.Text));

    private static bool HasSixteenBytes(SurveyedLine line)
    {
        var beforeTextColumn = line.Text.Split('>')[0];
        return beforeTextColumn.Count(char.IsAsciiHexDigit) == 32;
    }

    private static bool StartWithTimes(List<SurveyedLine> data)
    {
        var isEnoughToTell = data.Count > 1 || data[0].Data.Length > 12;
        return isEnoughToTell && data.TrueForAll(line => PossibleTime.IsMatch(line.Data));
    }

    private static bool HaveTwoClocks(List<SurveyedLine> data, HexForm form) =>
        form.HasBareClocks && data.TrueForAll(line => line.Prefix.HasTime && LogPrefix.BareClock.IsMatch(line.Data));

    /// <summary>Whether lines start with a rising decimal number, such as the milliseconds since a start.</summary>
    private static bool StartWithUptimes(List<SurveyedLine> data)
    {
        var matches = data.ConvertAll(line => LeadingNumber.Match(line.Data.ToString()));
        if (matches.Count < 3 || !matches.SkipLast(1).All(match => match.Success))
        {
            return false;
        }

        var numbers = matches.FindAll(match => match.Success).ConvertAll(NumberOf);
        var steps = numbers.Zip(numbers.Skip(1), (earlier, later) => later - earlier).ToList();
        var rises = steps.Min() >= 0 && steps.Max() > 0;

        // A field of two or four bytes may count up through a few values that have no letters.
        var hasFieldWidth = numbers[0] is (>= 1000 and <= 9999) or (>= 10_000_000 and <= 99_999_999);
        var mayBeField = hasFieldWidth && numbers[^1] / 10 == numbers[0] / 10;
        return rises && numbers[^1] >= 100 && !mayBeField;
    }

    private static long NumberOf(Match match) =>
        long.Parse(match.Groups["number"].ValueSpan, CultureInfo.InvariantCulture);
}
