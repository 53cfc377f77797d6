using Ingest.Formats.Importing.Common;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Mapping.Warnings;
using Ingest.Sinks.Rows;

namespace Ingest.Formats.Tests.Importing;

/// <summary>Uses an imported layout as a load would, without a database.</summary>
internal static class Imported
{
    public static TablePlan Plan(this ImportedLayout imported, string fileName = "layout.ksy")
    {
        var layout = LayoutLoader.Parse(imported.Text, fileName);
        Assert.Empty(layout.Warnings.Concat(IdleKeys.Find(layout)));
        var plan = TablePlan.Create(layout, new ReadOptions());
        Assert.Null(plan.InterpreterReason);
        return plan;
    }

    /// <summary>The size that the layout gives to each record.</summary>
    public static int RecordBytes(this ImportedLayout imported) =>
        (int)
            (
                (IntegerLiteral)
                    ((UserReading)LayoutLoader.Parse(imported.Text).Root.Sequence.Last().Reading!).Window!.Size!
            ).Value;

    /// <summary>
    /// Every row of every table as <c>name=value</c> pairs, without the keys; then the reason of every reject.
    /// </summary>
    public static List<string> Decode(this ImportedLayout imported, string hex) => imported.Plan().Decode(hex);

    public static List<string> Decode(this TablePlan plan, string hex)
    {
        var decoded = new DecodedInput(plan, Convert.FromHexString(hex.Replace(" ", "")));
        Assert.True(decoded.Reader.Problem is null, $"{decoded.Reader.Problem}");
        var rows = plan
            .Tables.OrderBy(table => table.Kind != TableKind.Header)
            .SelectMany(table => CopyRows.Read(table, decoded.Rows));
        return
        [
            .. rows.Select(row => CopyRows.Show(row.Where(cell => cell.Key[0] != '_').ToDictionary()))
                .Where(row => row != ""),
            .. decoded.Rows.Rejects.Select(reject => reject.Reason),
        ];
    }

    /// <summary>Checks the place of the first error, and some words of it.</summary>
    public static void Refuses(Func<object> import, string place, string words)
    {
        var error = Assert.Throws<DiagnosticException>(import).Diagnostics[0];
        Assert.Contains(words, error.Message);
        Assert.Equal(place, $"{error.Position.Line}:{error.Position.Column}");
    }
}
