using Ingest.Sinks.UserSql;

namespace Ingest.Output.Results;

/// <summary>
/// Aligned columns. A long result is aligned a page at a time, so that it never has to fit in memory.
/// </summary>
internal sealed class TableResults(TextWriter output) : IResultWriter
{
    private const int PageRows = 1000;

    private string[] _headers = [];
    private TextTable? _page;
    private long _rowCount;

    public void Start(IReadOnlyList<ResultColumn> columns)
    {
        if (_page is not null)
        {
            output.WriteLine();
        }

        _headers = [.. columns.Select(column => column.Name)];
        _page = new TextTable(_headers);
        _rowCount = 0;
    }

    public void Add(string?[] values)
    {
        if (_page!.RowCount == PageRows)
        {
            _page.WriteTo(output);
            output.WriteLine();
            _page = new TextTable(_headers);
        }

        _page.Add(values);
        _rowCount++;
    }

    public void Finish()
    {
        _page!.WriteTo(output);
        output.WriteLine($"({Quantity.Count(_rowCount, "row")})");
    }
}
