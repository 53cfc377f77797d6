namespace Ingest.Output;

/// <summary>
/// Aligned columns under a header. Cells are escaped, and a column of numbers is aligned to the right.
/// </summary>
internal sealed class TextTable(params string[] headers)
{
    private const string Gap = "  ";
    private const int MaxLastRuleWidth = 60;

    private readonly List<string[]> _rows = [];

    /// <summary>Wider cells are cut.</summary>
    public int MaxCellWidth { get; init; } = int.MaxValue;

    public int RowCount => _rows.Count;

    /// <summary>Takes one cell for each header; null is blank.</summary>
    public void Add(params IEnumerable<string?> cells) => _rows.Add([.. cells.Select(ToCell)]);

    public void WriteTo(TextWriter output)
    {
        string[] titles = [.. headers.Select(ToCell)];
        int[] widths =
        [
            .. titles.Select((title, column) => _rows.Select(row => row[column]).Append(title).Max(TerminalText.Width)),
        ];
        bool[] areNumbers = [.. titles.Select((_, column) => _rows.All(row => IsNumber(row[column])))];

        // Nothing lines up behind a last column of text, so one long remark need not stretch its rule and wrap it.
        widths[^1] = areNumbers[^1] ? widths[^1] : Math.Min(widths[^1], MaxLastRuleWidth);
        WriteRow(titles);
        WriteRow([.. widths.Select(width => new string('─', width))]);
        _rows.ForEach(WriteRow);

        void WriteRow(string[] cells) =>
            output.WriteLine(
                string.Join(Gap, cells.Select((cell, column) => Pad(cell, widths[column], areNumbers[column])))
                    .TrimEnd()
            );
    }

    private static string Pad(string cell, int width, bool isRightAligned)
    {
        var padding = new string(' ', Math.Max(0, width - TerminalText.Width(cell)));
        return isRightAligned ? padding + cell : cell + padding;
    }

    /// <summary>Blanks and sizes count, so that they line up with the numbers around them.</summary>
    private static bool IsNumber(string cell) =>
        cell == "" || double.TryParse(cell.Split(' ') is [var number, [.., 'B']] ? number : cell, out _);

    private string ToCell(string? text) => TerminalText.Truncate(TerminalText.Escape(text ?? ""), MaxCellWidth);
}
