using Ingest.Benchmarks.Harness;

namespace Ingest.Benchmarks.Reporting;

/// <summary>The results as a Markdown table. The performance page uses the same headings, and explains them.</summary>
internal static class ResultTable
{
    private static readonly string[] Headings =
    [
        "what is measured",
        "layout",
        "result",
        "baseline",
        "baseline's result",
        "result ÷ baseline",
        "target",
        "stretch goal",
        "reached",
    ];

    /// <summary>The columns are padded, so that it reads as well in a terminal.</summary>
    public static string ToMarkdown(IEnumerable<Result> results, IEnumerable<string> conditions)
    {
        List<string[]> rows = [Headings, .. results.Select(Cells)];
        int[] widths = [.. Headings.Select((_, column) => rows.Max(row => row[column].Length))];
        rows.Insert(1, [.. widths.Select(width => new string('-', width))]);

        var table = rows.Select(row => Line(row, widths));
        var notes = conditions.Select(condition => $"- {condition}");
        return string.Join('\n', [.. table, "", .. notes, ""]);
    }

    public static string Number(double value) =>
        value switch
        {
            >= 100 => $"{value:0}",
            >= 10 => $"{value:0.0}",
            >= 0.1 => $"{value:0.00}",
            _ => $"{value:0.000}",
        };

    private static string Line(string[] cells, int[] widths)
    {
        var padded = cells.Zip(widths, (cell, width) => cell.PadRight(width));
        return "| " + string.Join(" | ", padded) + " |";
    }

    private static string[] Cells(Result result) =>
        [
            result.Ours.Name,
            result.Workload,
            Value(result.Ours),
            result.Beside?.Name ?? "",
            Value(result.Beside),
            result.Beside is null ? "" : Number(result.Figure),
            Bound(result.Target, result.Target?.Must),
            Bound(result.Target, result.Target?.Aim),
            Reached(result),
        ];

    private static string Value(Side? side) => side is null ? "" : $"{Number(side.Value)} {side.Unit}".TrimEnd();

    private static string Bound(Target? target, double? bound)
    {
        if (target is null || bound is null)
        {
            return "";
        }

        return target.IsUpperBound ? $"≤ {bound}" : $"≥ {bound}";
    }

    private static string Reached(Result result) =>
        result.Target switch
        {
            null => "",
            _ when result.IsMissed => "**neither**",
            { Aim: { } aim } target when target.IsWithin(aim, result.Figure) => "stretch goal",
            _ => "target",
        };
}
