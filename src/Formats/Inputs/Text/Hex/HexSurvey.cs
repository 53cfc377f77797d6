namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>Works out the form of a hex text from its first lines.</summary>
internal static class HexSurvey
{
    private const int MaxLines = 1000;

    /// <summary>More than the widest dump takes.</summary>
    private const int MaxLineLength = 1200;

    /// <param name="endsInsideLine">The start stops in the middle of a line.</param>
    public static HexForm Of(ReadOnlySpan<char> start, bool endsInsideLine)
    {
        var lines = Split(start, endsInsideLine);
        var form = PrefixSurvey.FindForm(lines);
        lines = PrefixSurvey.WithPrefixes(lines, form);

        var data = lines.FindAll(line => line.IsData);
        var dump = new DumpSurvey(lines);
        form = form with
        {
            Dump = dump.FindForm(),
            IsLog = data.Exists(line => line.Prefix.IsPresent),
            IsAllPrefixed = data.Count > 0 && data.SkipLast(1).All(line => line.Prefix.IsPresent),
            HasColonsInData = AreMost(data, line => line.HasColonInData),
            HasSemicolonComments = lines.Exists(line => line.HasSemicolonComment),
            HasTrailingClocks = AreMost(data, line => line.HasTrailingClock),
            HasTextColumn = HasTextColumn(data),
        };
        return data.Count == 0 ? form : form with { Doubt = DoubtSurvey.Find(data, form, dump) };
    }

    private static List<SurveyedLine> Split(ReadOnlySpan<char> start, bool endsInsideLine)
    {
        var lastBreak = start.LastIndexOfAny('\n', '\r');
        if (endsInsideLine && lastBreak >= 0)
        {
            start = start[..lastBreak];
        }

        List<SurveyedLine> lines = [];
        using var reader = new StringReader(start.ToString());
        for (var number = 1; lines.Count < MaxLines; number++)
        {
            var line = reader.ReadLine();
            if (line is null)
            {
                break;
            }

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

    private static bool HasTextColumn(List<SurveyedLine> data)
    {
        var row = new DumpRow();
        return data.Count > 0 && 2 * data.Count(line => EndsWithText(line, row)) >= data.Count;
    }

    private static bool EndsWithText(SurveyedLine line, DumpRow row)
    {
        row.Parse(line.Body, from: 0);
        var hasText = row.CutAtText(line.Body, mayTouch: false);

        // In "31 32  12", the last digits may match the bytes before them by chance.
        return hasText && (row.ByteCount >= 4 || !Remarks.IsAllHex(line.Body));
    }
}
