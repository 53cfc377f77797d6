using Ingest.Formats.Importing.Cobol.Items;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Cobol.Records;

/// <summary>Finds the field that OCCURS DEPENDING ON names.</summary>
internal static class TableCounters
{
    /// <param name="earlier">The items before the table, in order.</param>
    /// <exception cref="DiagnosticException">There is no such field, or it cannot be a count.</exception>
    public static DataItem Find(DataItem table, IEnumerable<DataItem> earlier)
    {
        var name = table.DependingOn[0];
        var groups = table.DependingOn.Skip(1);
        var counter = earlier.LastOrDefault(item => item.IsNamed(name) && groups.All(group => LiesIn(item, group)));
        if (counter is null)
        {
            throw name.Error(
                $"'{table}' depends on {name}, which is not a field before it in the record, "
                    + "so the file does not hold the count. "
                    + "If every slot is stored, remove DEPENDING ON in a copy of the copybook."
            );
        }

        var isInAnotherTable = counter.Lineage.Except(table.Lineage).Any(around => around.Occurs is not null);
        if (!IsWholeNumber(counter) || isInAnotherTable)
        {
            throw name.Error($"{name} cannot count '{table}': it must be one whole number.");
        }

        return counter;
    }

    private static bool LiesIn(DataItem item, Token group) => item.Lineage.Any(around => around.IsNamed(group));

    private static bool IsWholeNumber(DataItem item) =>
        !item.IsGroup
        && item.Picture is null or { Kind: PictureKind.Number, Scale: 0 }
        && item.Usage is not (Usage.Float or Usage.Double or Usage.National);
}
