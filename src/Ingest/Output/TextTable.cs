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
        Column[] columns = [.. titles.Select(Measure)];
        WriteRow(titles);
        WriteRow([.. columns.Select(column => new string('─', column.Width))]);
        _rows.ForEach(WriteRow);

        void WriteRow(string[] cells)
        {
            var padded = columns.Zip(cells, (column, cell) => column.Pad(cell));
            output.WriteLine(string.Join(Gap, padded).TrimEnd());
        }
    }

    /// <summary>Blanks and sizes count, so that they line up with the numbers around them.</summary>
    private static bool IsNumber(string cell)
    {
        var number = cell.Split(' ') is [var amount, var unit] && unit.EndsWith('B') ? amount : cell;
        return cell == "" || double.TryParse(number, out _);
    }

    private Column Measure(string title, int index)
    {
        var cells = _rows.ConvertAll(row => row[index]);
        var width = cells.Append(title).Max(TerminalText.Width);
        if (cells.TrueForAll(IsNumber))
        {
            return new Column(width, IsRightAligned: true);
        }

        // Nothing lines up behind a last column of text, so one long remark need not stretch its rule and wrap it.
        var isLast = index == headers.Length - 1;
        return new Column(isLast ? Math.Min(width, MaxLastRuleWidth) : width, IsRightAligned: false);
    }

    private string ToCell(string? text) => TerminalText.Truncate(TerminalText.Escape(text ?? ""), MaxCellWidth);

    private sealed record Column(int Width, bool IsRightAligned)
    {
        public string Pad(string cell)
        {
            var padding = new string(' ', Math.Max(0, Width - TerminalText.Width(cell)));
            return IsRightAligned ? padding + cell : cell + padding;
        }
    }
}
