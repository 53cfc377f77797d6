using Ingest.Sinks.Ledger.Tables;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Schema;
using Ingest.Sinks.StoredTables;
using Npgsql;

namespace Ingest.Sinks.Reconciling;

/// <summary>Tells from a schema's tables how its pipeline would make another one.</summary>
/// <param name="sharedIndexes">See <see cref="KnownTable.SharedIndexes"/>.</param>
internal sealed class SiblingOptions(List<SiblingOptions.Division> divisions, List<string> sharedIndexes)
{
    public static async Task<SiblingOptions> ReadAsync(
        NpgsqlConnection connection,
        string schema,
        IReadOnlyCollection<KnownTable> known,
        CancellationToken cancellation
    )
    {
        var partitioned = known.Where(table => table.Interval is not null).ToList();
        var names = partitioned.Select(table => table.Name);
        var stored = await StoredTable.ReadAsync(connection, schema, names, cancellation);
        var divisions =
            from table in partitioned
            let column = stored.GetValueOrDefault(table.Name)?.RangeColumn
            where column is not null
            select new Division(column, table.Interval);
        var indexes = known.SelectMany(table => table.SharedIndexes);
        return new SiblingOptions([.. divisions.Distinct()], [.. indexes.Distinct()]);
    }

    /// <param name="given">What the user asked for, which comes first.</param>
    public Partitioning? PartitioningOf(Table table, Partitioning? given)
    {
        foreach (var (column, interval) in divisions)
        {
            var wanted = given ?? new Partitioning(column);
            if (TypedName.Means(wanted.Column, column) && wanted.KeyOf(table) is { } key)
            {
                var isTooFine = interval == PartitionInterval.Hour && key.Type == ColumnType.Date;
                var inherited = isTooFine ? null : interval;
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
        return IndexRequest.Parse(sharedIndexes.Where(text => text.Split(',').All(HasColumn)), [table]);
    }

    /// <summary>How some of the tables are partitioned.</summary>
    internal sealed record Division(string Column, PartitionInterval? Interval);
}
