using Ingest.Sinks.Ledger.Tables;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Schema;
using Ingest.Sinks.StoredTables;

namespace Ingest.Sinks.Reconciling;

/// <summary>Tells from a schema's tables how its pipeline would make another one.</summary>
internal sealed class SiblingOptions(Dictionary<string, KnownTable> known, Dictionary<string, StoredTable> stored)
{
    /// <param name="given">What the user asked for, which comes first.</param>
    public Partitioning? PartitioningOf(Table table, Partitioning? given)
    {
        foreach (var sibling in known.Values.Where(sibling => sibling.Interval is not null))
        {
            if (stored.GetValueOrDefault(sibling.Name)?.RangeColumn is not { } column)
            {
                continue;
            }

            var wanted = given ?? new Partitioning(column);
            if (TypedName.Means(wanted.Column, column) && wanted.KeyOf(table) is { } key)
            {
                var isTooFine = sibling.Interval == PartitionInterval.Hour && key.Type == ColumnType.Date;
                var inherited = isTooFine ? null : sibling.Interval;
                return wanted with { Interval = wanted.Interval ?? inherited };
            }
        }

        return given;
    }

    public IEnumerable<IndexRequest> IndexesOf(Table table)
    {
        if (table.Kind == TableKind.Header)
        {
            return [];
        }

        bool HasColumn(string name) => table.Columns.Any(column => column.Name == name);
        var shared = known.Values.SelectMany(sibling => sibling.SharedIndexes);
        return IndexRequest.Parse(shared.Where(text => text.Split(',').All(HasColumn)), [table]);
    }
}
