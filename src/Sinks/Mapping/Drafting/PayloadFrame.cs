using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;

namespace Ingest.Sinks.Mapping.Drafting;

/// <summary>What the tables of an inner layout get from the outer rows.</summary>
/// <param name="Parent">A table whose rows hold such payloads.</param>
/// <param name="Indexes">The repeated fields of the outer record that the payloads lie in.</param>
internal sealed record PayloadFrame(Table Parent, IReadOnlyList<Label> Indexes, IReadOnlyList<Column> Carried)
{
    /// <summary>Puts a table that would stand alone below the outer rows.</summary>
    public TableSpot Place(TableSpot spot) =>
        spot with
        {
            Kind = TableKind.Child,
            Parent = Parent,
            Indexes = Indexes,
            Carried = Carried,
        };

    /// <summary>The same for a table of records, which their index tells apart.</summary>
    public TableSpot PlaceRecords(TableSpot spot, RecordStream records)
    {
        var repeats = LayoutTables.StepsTo(records).Where(step => step.Repeat != Repeat.None);
        var own = repeats.Select(step => new Label(step.Name, $"{records.Top.Name}.{step.Name}")).ToList();
        return Place(spot) with { IsRepeated = own.Count > 0, Indexes = [.. Indexes, .. own] };
    }
}
