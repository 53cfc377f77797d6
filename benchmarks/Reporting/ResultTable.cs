using Ingest.Benchmarks.Harness;

namespace Ingest.Benchmarks.Reporting;

internal static class ResultTable
{
    private static readonly string[] Titles =
    [
        "what",
        "layout",
        "measured",
        "beside",
        "measured",
        "ratio",
        "must",
        "aim",
        "met",
    ];

    /// <summary>The columns are padded, so that it reads as well in a terminal.</summary>
    public static string ToMarkdown(IEnumerable<Result> results, IEnumerable<string> conditions)
    {
        List<string[]> rows = [Titles, .. results.Select(Cells)];
        int[] widths = [.. Titles.Select((_, column) => rows.Max(row => row[column].Length))];
        rows.Insert(1, [.. widths.Select(width => new string('-', width))]);
        var table = rows.Select(row =>
            $"| {string.Join(" | ", row.Zip(widths, (cell, width) => cell.PadRight(width)))} |"
        );
        return string.Join('\n', [.. table, "", .. conditions.Select(condition => $"- {condition}"), ""]);
    }

    public static string Number(double value) =>
        value switch
        {
            >= 100 => $"{value:0}",
            >= 10 => $"{value:0.0}",
            >= 0.1 => $"{value:0.00}",
            _ => $"{value:0.000}",
        };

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
            result.Target is not { } target ? ""
            : result.IsMissed ? "**no**"
            : target.Aim is { } aim && target.IsWithin(aim, result.Figure) ? "aim"
            : "must",
        ];

    private static string Value(Side? side) => side is null ? "" : $"{Number(side.Value)} {side.Unit}".TrimEnd();

    private static string Bound(Target? target, double? bound) =>
        bound is null ? "" : $"{(target!.IsUpperBound ? '≤' : '≥')} {bound}";
}
