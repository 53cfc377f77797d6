using System.Globalization;
using System.Text.RegularExpressions;
using static Ingest.Formats.Inputs.Text.Hex.LogPrefix;

namespace Ingest.Formats.Inputs.Text.Hex;

internal sealed record SurveyedLine(int Number, string Text, LogPrefix Prefix = default)
{
    /// <summary>What follows the prefix.</summary>
    public ReadOnlySpan<char> Body => Text.AsSpan(Prefix.Length).TrimEnd();

    /// <summary>The body without its comment.</summary>
    public ReadOnlySpan<char> Data => Body[..Remarks.CommentStart(Body, hasSemicolonComments: false)].TrimEnd();

    public bool IsData =>
        Data is [var first, ..] && char.IsAsciiHexDigit(first) && !Remarks.HasWord(Data[..Math.Min(Data.Length, 8)]);
}

/// <summary>Works out the form of a hex text from its first lines.</summary>
internal static partial class HexSurvey
{
    private const int MaxLines = 1000;

    /// <summary>More than the widest dump takes.</summary>
    private const int MaxLineLength = 1200;

    private const string SingleBytes = "make the dump with 'od -An -v -tx1' or 'xxd'";
    private const string RemoveIt = "If it is not data, remove it; if it is, remove the spaces and colons after it";

    [GeneratedRegex(@"^[0-9a-f]{2}:[0-9a-f]{2}:[0-9a-f]{2}(?=$|[\s,;])", Readable)]
    private static partial Regex ThreeBytes { get; }

    [GeneratedRegex(@"\w:\w")]
    private static partial Regex InnerColon { get; }

    /// <summary>Seconds since 1970, a date without dashes, or a clock with too few or too many parts.</summary>
    [GeneratedRegex(
        $$"""
            ^(?: 1\d{9} | 20\d\d[01]\d[0-3]\d (?:[ -]?[0-2]\d[0-5]\d[0-5]\d)? | [0-5]\d:[0-5]\d | {{Clock}}:\d\d
               | [0-2]\d-[0-5]\d-[0-5]\d )
             [\s,;]+ [0-9a-f]{2} (?:\s|$|[0-9a-f]{2}(?:[0-9a-f]{2})*$)
            """,
        Readable
    )]
    private static partial Regex PossibleTime { get; }

    [GeneratedRegex(
        @"^(?![0-9a-f]+\b|0x) (?: [a-z_][\w./-]*(?:[ ][a-z][\w./-]*){0,3} \s*[:=>] | [a-z_]\w*[ ] )",
        Readable
    )]
    private static partial Regex AnyLabel { get; }

    /// <summary>What logging libraries write, such as "gateway meter[12]:" and "serial - DEBUG - RX:".</summary>
    [GeneratedRegex(
        @"^(?![0-9a-f]+\b|0x) [a-z_][\w./\[\]():\ -]{0,80}? (?:[:=>]|[g-z][a-f]*[ ]) (?=[0-9a-fx\s,-]+$)",
        Readable
    )]
    private static partial Regex LongLabel { get; }

    /// <summary>A number with no zeros before it, set off from bytes that are written in another way.</summary>
    [GeneratedRegex(
        @"^(?<number>0|[1-9]\d{0,11}) (?: [\s,;]+ [0-9a-f]{2} (?:\s|$) | [\t,;]\s* [0-9a-f]+ $ )",
        Readable
    )]
    private static partial Regex LeadingNumber { get; }

    [GeneratedRegex(
        """
            ^(?: 0{7}(?:[ ]+[01][0-7]{5})+ | 0{6}(?:[ ][01][0-7]{5}){8} | (?:[ ][01][0-7]{5}){2,}
               | (?:0{6,7})?(?:[ ][0-3][0-7]{2}){2,} | 0{8}:(?:[ ][01]{8}){6}[ ][ ].{0,6} ) \s*$
            """,
        Readable
    )]
    private static partial Regex OctalOrBits { get; }

    /// <summary>What 'od -tu1' writes: numbers of one to three digits, each at the right of four columns.</summary>
    [GeneratedRegex(@"^\d{7}(?:   \d|  \d\d| \d{3})*$")]
    private static partial Regex DecimalBytes { get; }

    /// <summary>What 'od -An' writes for words: one space before each, and at most 16 bytes.</summary>
    [GeneratedRegex(@"^(?:(?: [0-9a-f]{4}){1,8}|(?: [0-9a-f]{8}){1,4}|(?: [0-9a-f]{16}){1,2})(?: +>.*<)?$")]
    private static partial Regex OdWords { get; }

    /// <param name="endsInsideLine">The start stops in the middle of a line.</param>
    public static HexForm Of(ReadOnlySpan<char> start, bool endsInsideLine)
    {
        var lines = Split(start, endsInsideLine);
        var form = FindPrefixes(lines);
        lines = WithPrefixes(lines, form);

        var data = lines.FindAll(line => line.IsData);
        var dump = new DumpSurvey(lines);
        form = form with
        {
            Dump = dump.FindForm(),
            IsLog = data.Exists(line => line.Prefix.IsPresent),
            IsAllPrefixed = data.Count > 0 && data.SkipLast(1).All(line => line.Prefix.IsPresent),
            HasColonsInData = AreMost(data, line => InnerColon.IsMatch(line.Data)),
            HasSemicolonComments = lines.Exists(line => line.Body[line.Data.Length..].TrimStart().StartsWith(';')),
            HasTrailingClocks = AreMost(data, line => Remarks.TrailingClockStart(line.Data) < line.Data.Length),
            HasTextColumn = HasTextColumn(data),
        };
        return data.Count == 0 ? form : form with { Doubt = FindDoubt(data, form, dump) };
    }

    private static List<SurveyedLine> Split(ReadOnlySpan<char> start, bool endsInsideLine)
    {
        if (endsInsideLine && start.LastIndexOfAny('\n', '\r') is >= 0 and var lastBreak)
        {
            start = start[..lastBreak];
        }

        List<SurveyedLine> lines = [];
        using var reader = new StringReader(start.ToString());
        for (var number = 1; lines.Count < MaxLines && reader.ReadLine() is { } line; number++)
        {
            var text = TextCharacters.Clean(line.ToCharArray(0, Math.Min(line.Length, MaxLineLength)));
            if (!text.Trim().IsEmpty)
            {
                lines.Add(new SurveyedLine(number, text.ToString()));
            }
        }

        return lines;
    }

    private static bool AreMost(List<SurveyedLine> lines, Func<SurveyedLine, bool> test) =>
        2 * lines.Count(test) > lines.Count;

    /// <summary>Each kind of prefix that is found lays bare what follows it.</summary>
    private static HexForm FindPrefixes(List<SurveyedLine> lines)
    {
        var form = new HexForm();
        if (lines.TrueForAll(line => Remarks.IsAllHex(line.Text) && !line.Text.Contains(':')))
        {
            return form with { HasBareClocks = true };
        }

        form = form with { HasBareClocks = HasBareClocks(WithPrefixes(lines, form)) };
        var numbered = WithPrefixes(lines, form).FindAll(line => line.Data is [(>= '0' and <= '9') or '+', ..]);
        form = form with { HasElapsedTimes = 3 * numbered.Count(line => Elapsed.IsMatch(line.Data)) > numbered.Count };
        return form with { OwnLabels = FindOwnLabels(WithPrefixes(lines, form)) };
    }

    private static List<SurveyedLine> WithPrefixes(List<SurveyedLine> lines, HexForm form) =>
        lines.ConvertAll(line => line with { Prefix = LogPrefix.Of(line.Text, form) });

    /// <summary>Three bytes with colons are data where other data is written just so.</summary>
    private static bool HasBareClocks(List<SurveyedLine> lines)
    {
        var data = lines.FindAll(line => line.IsData && !line.Prefix.HasTime);
        var others = data.FindAll(line => !BareClock.IsMatch(line.Body));
        if (others.Exists(line => ThreeBytes.IsMatch(line.Body)))
        {
            return false;
        }

        var clocked = data.FindAll(line => BareClock.IsMatch(line.Body));
        if (clocked.Exists(line => !AfterClock(line).IsEmpty))
        {
            return clocked.Count > 1 || !ThreeBytes.IsMatch(AfterClock(clocked[0]));
        }

        var hasNothingElse = clocked.Count > 0 && clocked.Count == lines.Count(line => !line.Data.IsEmpty);
        return !hasNothingElse && !others.Exists(line => InnerColon.IsMatch(line.Data));

        static ReadOnlySpan<char> AfterClock(SurveyedLine line) =>
            line.Body[BareClock.LengthIn(line.Body)..].TrimStart();
    }

    /// <summary>A line such as "MAC: 00 1a 2b" is no data, unless most of the data is written that way.</summary>
    private static string[] FindOwnLabels(List<SurveyedLine> lines)
    {
        List<string> labels = [];
        foreach (var line in lines)
        {
            if ((LabelOf(line.Data, AnyLabel) ?? LabelOf(line.Data, LongLabel)) is { } label)
            {
                labels.Add(label);
            }
        }

        var counts = labels.CountBy(label => label).ToList();
        var usual = counts.FindAll(count => count.Value > 1 || counts.Count == 1);
        var areMost = usual.Sum(count => count.Value) > lines.Count(line => line.IsData);
        return areMost ? [.. usual.Select(count => count.Key)] : [];
    }

    private static string? LabelOf(ReadOnlySpan<char> text, Regex pattern)
    {
        var length = pattern.LengthIn(text);
        var isBeforeBytes = length > 0 && Remarks.IsAllHex(text[length..]) && Remarks.HasBytes(text[length..]);
        return isBeforeBytes && !Remarks.HasSeveralBytes(text[..length]) ? text[..length].ToString() : null;
    }

    /// <summary>Whether lines start with a rising decimal number, such as the milliseconds since a start.</summary>
    private static bool StartsWithUptimes(List<SurveyedLine> data)
    {
        var matches = data.ConvertAll(line => LeadingNumber.Match(line.Data.ToString()));
        if (matches.Count < 3 || !matches.SkipLast(1).All(match => match.Success))
        {
            return false;
        }

        long[] numbers =
        [
            .. matches
                .Where(match => match.Success)
                .Select(match => long.Parse(match.Groups["number"].ValueSpan, CultureInfo.InvariantCulture)),
        ];
        long[] steps = [.. numbers.Zip(numbers.Skip(1), (earlier, later) => later - earlier)];

        // A field of two or four bytes may count up through a few values that have no letters.
        var hasFieldWidth = numbers[0] is (>= 1000 and <= 9999) or (>= 10_000_000 and <= 99_999_999);
        var mayBeField = hasFieldWidth && numbers[^1] / 10 == numbers[0] / 10;
        return steps.Min() >= 0 && steps.Max() > 0 && numbers[^1] >= 100 && !mayBeField;
    }

    private static bool HasTextColumn(List<SurveyedLine> data)
    {
        var row = new DumpRow();
        return data.Count > 0 && 2 * data.Count(HasText) >= data.Count;

        bool HasText(SurveyedLine line)
        {
            row.Parse(line.Body, 0);
            return row.CutAtText(line.Body, mayTouch: false) && (row.ByteCount >= 4 || !Remarks.IsAllHex(line.Body));
        }
    }

    private static (int, TextMistake)? FindDoubt(List<SurveyedLine> data, HexForm form, DumpSurvey dump)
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

        if (dump.FindDoubtfulLine(data.Count) is { } line)
        {
            return At(
                line,
                "this number may be data or an offset, but the lines do not follow on from it as in a "
                    + $"whole dump. {RemoveIt}"
            );
        }

        var hasFullLines = data.SkipLast(1).All(line => line.Text.Split('>')[0].Count(char.IsAsciiHexDigit) == 32);
        if (hasFullLines && data.TrueForAll(line => OdWords.IsMatch(line.Text)))
        {
            return At(
                first,
                "these look like the words of 'od -An', whose bytes may be in either order; "
                    + $"{SingleBytes}, or remove the space that starts each line"
            );
        }

        var isEnoughToTell = data.Count > 1 || first.Data.Length > 12;
        var startsWithTimes = isEnoughToTell && data.TrueForAll(line => PossibleTime.IsMatch(line.Data));
        var hasTwoClocks =
            form.HasBareClocks && data.TrueForAll(line => line.Prefix.HasTime && BareClock.IsMatch(line.Data));
        var mayBeTime = startsWithTimes || hasTwoClocks || StartsWithUptimes(data);
        return mayBeTime ? At(first, $"this may be data or a time. {RemoveIt}") : null;

        static (int, TextMistake) At(SurveyedLine line, string cause) =>
            (line.Number, new TextMistake(line.Prefix.Length, cause));
    }
}
