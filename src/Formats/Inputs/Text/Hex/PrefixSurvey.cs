using System.Text.RegularExpressions;
using static Ingest.Formats.Inputs.Text.Hex.LinePatterns;

namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>Finds out which times and labels stand before the data, where one line alone cannot show it.</summary>
internal static partial class PrefixSurvey
{
    [GeneratedRegex(@"^[0-9a-f]{2}:[0-9a-f]{2}:[0-9a-f]{2}(?=$|[\s,;])", FreeSpacing)]
    private static partial Regex ThreeBytes { get; }

    /// <summary>Up to four words before ':', '=' or '>', or one word before a space.</summary>
    [GeneratedRegex(
        @"^(?![0-9a-f]+\b|0x) (?: [a-z_][\w./-]*(?:[ ][a-z][\w./-]*){0,3} \s*[:=>] | [a-z_]\w*[ ] )",
        FreeSpacing
    )]
    private static partial Regex ShortLabel { get; }

    /// <summary>What logging libraries write, such as "gateway meter[12]:" and "serial - DEBUG - RX:".</summary>
    [GeneratedRegex(
        @"^(?![0-9a-f]+\b|0x) [a-z_][\w./\[\]():\ -]{0,80}? (?:[:=>]|[g-z][a-f]*[ ]) (?=[0-9a-fx\s,-]+$)",
        FreeSpacing
    )]
    private static partial Regex LongLabel { get; }

    /// <summary>A form that knows only the prefixes. Each kind is looked for behind those found before it.</summary>
    public static HexForm FindForm(List<SurveyedLine> lines)
    {
        var form = new HexForm();
        if (lines.TrueForAll(line => Remarks.IsAllHex(line.Text) && !line.Text.Contains(':')))
        {
            return form with { HasBareClocks = true };
        }

        form = form with { HasBareClocks = HasBareClocks(WithPrefixes(lines, form)) };
        form = form with { HasElapsedTimes = HasElapsedTimes(WithPrefixes(lines, form)) };
        return form with { OwnLabels = FindOwnLabels(WithPrefixes(lines, form)) };
    }

    public static List<SurveyedLine> WithPrefixes(List<SurveyedLine> lines, HexForm form) =>
        lines.ConvertAll(line => line with { Prefix = LogPrefix.Of(line.Text, form) });

    /// <summary>12:00:05 is a time, unless other data in the text is written with colons in the same way.</summary>
    private static bool HasBareClocks(List<SurveyedLine> lines)
    {
        var data = lines.FindAll(line => line.IsData && !line.Prefix.HasTime);
        var others = data.FindAll(line => !LogPrefix.BareClock.IsMatch(line.Body));
        if (others.Exists(line => ThreeBytes.IsMatch(line.Body)))
        {
            return false;
        }

        var clocked = data.FindAll(line => LogPrefix.BareClock.IsMatch(line.Body));
        if (clocked.Exists(line => !AfterClock(line).IsEmpty))
        {
            return clocked.Count > 1 || !ThreeBytes.IsMatch(AfterClock(clocked[0]));
        }

        var hasNothingElse = clocked.Count > 0 && clocked.Count == lines.Count(line => !line.Data.IsEmpty);
        return !hasNothingElse && !others.Exists(line => line.HasColonInData);
    }

    private static ReadOnlySpan<char> AfterClock(SurveyedLine line) =>
        line.Body[LogPrefix.BareClock.LengthIn(line.Body)..].TrimStart();

    /// <summary>Whether more than a third of the lines that start with a number start with one like 12.345.</summary>
    private static bool HasElapsedTimes(List<SurveyedLine> lines)
    {
        var numbered = lines.FindAll(line => line.Data is [(>= '0' and <= '9') or '+', ..]);
        var elapsedCount = numbered.Count(line => LogPrefix.Elapsed.IsMatch(line.Data));
        return 3 * elapsedCount > numbered.Count;
    }

    /// <summary>A line such as "MAC: 00 1a 2b" is not data, unless most of the data is written that way.</summary>
    private static string[] FindOwnLabels(List<SurveyedLine> lines)
    {
        List<string> labels = [];
        foreach (var line in lines)
        {
            var label = LabelOf(line.Data, ShortLabel) ?? LabelOf(line.Data, LongLabel);
            if (label is not null)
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
        var label = text[..length];
        var rest = text[length..];
        var isBeforeBytes = length > 0 && Remarks.IsAllHex(rest) && Remarks.HasBytes(rest);
        return isBeforeBytes && !Remarks.HasSeveralBytes(label) ? label.ToString() : null;
    }
}
