using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;

namespace Ingest.Output;

/// <summary>What a user should hear about payloads. None of it is a reject, so no exit code tells of it.</summary>
internal static class PayloadReport
{
    /// <summary>A line for the payloads that did not decode, and one for each request that met none.</summary>
    public static void Write(TextWriter output, TablePlan plan, long recordCount, long badCount)
    {
        if (badCount > 0)
        {
            output.WriteLine(DescribeBad(plan, badCount));
        }

        foreach (var sentence in DescribeUnmatched(plan, recordCount))
        {
            output.WriteLine(TerminalText.Escape(sentence));
        }
    }

    public static string DescribeBad(TablePlan plan, long badCount)
    {
        var column = plan.Tables.SelectMany(ErrorColumnsOf).First();
        return $"{Quantity.Count(badCount, "payload")} did not decode: the column {column} of the outer rows says why.";
    }

    /// <summary>A sentence for each request that has given neither a row nor an error.</summary>
    public static IEnumerable<string> DescribeUnmatched(TablePlan plan, long recordCount)
    {
        var unmatched = plan.Layout.Payloads.Where((_, index) => !plan.Map.PayloadMatches.HasMatched(index));
        var records = Quantity.Count(recordCount, "record");
        return recordCount == 0 ? [] : unmatched.Select(request => $"{request.Written} matched nothing in {records}.");
    }

    private static IEnumerable<string> ErrorColumnsOf(Table table) =>
        table.Columns.Where(column => column.Path == Table.PayloadErrorPath).Select(column => column.Name);
}
