using Ingest.Sinks.Export;
using Ingest.Sinks.UserSql;

namespace Ingest.Output.Results;

/// <summary>CSV for a spreadsheet, in which text stays text.</summary>
internal sealed class ExcelResults(TextWriter output, bool hasHeader, bool isTerminal) : IResultWriter
{
    private IReadOnlyList<ResultColumn>? _columns;

    public void Start(IReadOnlyList<ResultColumn> columns)
    {
        if (_columns is null && !isTerminal)
        {
            output.Write(SpreadsheetCell.ByteOrderMark);
        }

        _columns = columns;
        if (hasHeader)
        {
            WriteLine(columns.Select(column => SpreadsheetCell.Write(column.Name, ValueForm.Text)));
        }
    }

    public void Add(string?[] values) =>
        WriteLine(values.Zip(_columns!, (value, column) => SpreadsheetCell.Write(value, column.Form)));

    public void Finish() { }

    private void WriteLine(IEnumerable<string> cells)
    {
        var line = string.Join(',', cells);
        output.WriteLine(isTerminal ? TerminalText.EscapeLines(line) : line);
    }
}
