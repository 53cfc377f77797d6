using Ingest.Sinks.Mapping;
using Ingest.Sinks.Schema;
using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.Ledger.Tables;

/// <summary>What the ledger remembers of a data table, which may have been dropped since.</summary>
/// <param name="PathsByColumn">The field that fills each column. A column that is not here is the user's own.</param>
internal sealed record KnownTable(
    string Name,
    uint Oid,
    TableKind Kind,
    string? ParentName,
    Dictionary<string, string> PathsByColumn,
    string[] Shapes,
    PartitionInterval? Interval
)
{
    private const string ReadAll = """
        select table_name, relation::oid, kind, parent_name, column_names, column_paths, shapes, partition_interval,
               shared_indexes
        from ingest.data_tables
        where schema_name = $1
        order by table_name
        """;

    private const string Save = """
        insert into ingest.data_tables values ($1, $2, $3::regclass, $4, $5, $6, $7, $8, $9, $10)
        on conflict (schema_name, table_name) do update
        set (relation, kind, parent_name, column_names, column_paths, shapes, partition_interval, shared_indexes)
            = ($3::regclass, $4, $5, $6, $7, $8, $9, $10)
        """;

    /// <summary>The <c>--index</c> options that named no table and applied to this one, as <c>a,b</c>.</summary>
    public string[] SharedIndexes { get; init; } = [];

    public static async Task<Dictionary<string, KnownTable>> ReadAsync(
        NpgsqlConnection connection,
        string schema,
        CancellationToken cancellation
    )
    {
        var tables = await connection.QueryAsync(ReadAll, [schema], row => Read(connection, row), cancellation);
        return tables.ToDictionary(table => table.Name);
    }

    /// <summary>The tables whose rows belong to this one's, deepest first.</summary>
    public IEnumerable<KnownTable> Descendants(IReadOnlyCollection<KnownTable> all) =>
        all.Where(table => table.ParentName == Name).SelectMany(child => child.Descendants(all).Append(child));

    public bool SaysTheSameAs(KnownTable? other) =>
        other is not null
        && (Oid, Interval) == (other.Oid, other.Interval)
        && Shapes.SequenceEqual(other.Shapes)
        && SharedIndexes.SequenceEqual(other.SharedIndexes)
        && PathsByColumn.ToHashSet().SetEquals(other.PathsByColumn);

    public Task SaveAsync(NpgsqlConnection connection, string schema, CancellationToken cancellation) =>
        connection.ExecuteAsync(
            Save,
            [
                schema,
                Name,
                Sql.Name(schema, Name),
                $"{Kind}".ToLower(),
                ParentName,
                PathsByColumn.Keys.ToArray(),
                PathsByColumn.Values.ToArray(),
                Shapes,
                Interval?.ToString().ToLower(),
                SharedIndexes,
            ],
            cancellation
        );

    private static KnownTable Read(NpgsqlConnection connection, NpgsqlDataReader row)
    {
        var columnNames = row.GetFieldValue<string[]>(4);
        var paths = row.GetFieldValue<string[]>(5).Select(connection.Restore);
        return new KnownTable(
            Name: row.GetString(0),
            Oid: row.GetFieldValue<uint>(1),
            Kind: Enum.Parse<TableKind>(row.GetString(2), ignoreCase: true),
            ParentName: row.GetOrDefault<string>(3),
            PathsByColumn: columnNames.Zip(paths).ToDictionary(),
            Shapes: row.GetFieldValue<string[]>(6),
            Interval: row.IsDBNull(7) ? null : Enum.Parse<PartitionInterval>(row.GetString(7), ignoreCase: true)
        )
        {
            SharedIndexes = row.GetFieldValue<string[]>(8),
        };
    }
}
