namespace Ingest.Output;

/// <summary>How many rows each table got, as <c>load</c> and <c>check</c> print it.</summary>
internal static class RowCountTable
{
    /// <summary>Leaves out tables without rows, and prints nothing if none has any.</summary>
    public static void Write(TextWriter output, IEnumerable<(string Table, long RowCount)> counts)
    {
        var text = new TextTable("table", "rows");
        foreach (var (table, rowCount) in counts.Where(each => each.RowCount > 0))
        {
            text.Add(table, $"{rowCount:N0}");
        }

        if (text.RowCount > 0)
        {
            text.WriteTo(output);
            output.WriteLine();
        }
    }
}
