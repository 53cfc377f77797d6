using Ingest.Sinks.Statements;
using Ingest.Sinks.StoredTables;
using Npgsql;

namespace Ingest.Sinks.Queries;

/// <param name="States">How many sources are in each state, as in "3 loaded, 1 failed".</param>
internal sealed record SchemaSummary(string Name, string States, long Records, long RejectedBytes, DateTime UpdatedAt);

internal sealed record TableSummary(string Schema, string Name, long? Bytes);

/// <summary>What the ledger says has been loaded. A null schema means all of them.</summary>
internal static class SourceQueries
{
    private const string Sources = """
        select s.id, s.schema_name, s.name, s.state, s.records_loaded, s.bytes_rejected, s.problem, s.duplicate_of,
               s.updated_at,
               (select greatest(end_offset - next_offset, 0) from ingest.partitions where source_id = s.id),
               (select sum(end_offset - start_offset)::bigint from ingest.lost_offsets where source_id = s.id)
        from ingest.sources s
        where ($1::text is null or s.schema_name = $1)
        """;

    private const string Kinds = $"""
        select distinct {SourceFilter.IsOfMessages}
        from ingest.source_entries s
        where {SourceFilter.Condition}
        order by 1
        """;

    private const string Schemas = """
        with by_state as (
            select schema_name, state, count(*) as sources, sum(records_loaded) as records,
                   sum(bytes_rejected) as rejected, max(updated_at) as updated_at
            from ingest.sources
            where $1::text is null or schema_name = $1
            group by 1, 2)
        select schema_name, string_agg(sources || ' ' || state, ', ' order by sources desc, state),
               sum(records)::bigint, sum(rejected)::bigint, max(updated_at)
        from by_state
        group by 1
        order by 1
        """;

    private static readonly string Tables = $"""
        select schema_name, table_name,
               ({InheritanceTree.WithDescendants("select c.oid")}
                select sum(pg_total_relation_size(oid))::bigint from tree)
        from ingest.data_tables
        left join pg_namespace n on n.nspname = schema_name
        left join pg_class c on c.relnamespace = n.oid and c.relname = table_name
        where $1::text is null or schema_name = $1
        order by 1, 2
        """;

    /// <summary>Sources that are not finished, or failed, come first; then the newest.</summary>
    public static Task<List<SourceSummary>> ListAsync(
        NpgsqlConnection connection,
        string? schema,
        int limit,
        CancellationToken cancellation
    ) =>
        connection.QueryAsync(
            $"{Sources} order by s.state in ('loaded', 'duplicate'), s.id desc limit $2",
            [schema, limit],
            row => ReadSource(connection, row),
            cancellation
        );

    public static Task<List<SourceSummary>> ReadAsync(
        NpgsqlConnection connection,
        long[] ids,
        CancellationToken cancellation
    ) =>
        connection.QueryAsync(
            $"{Sources} and s.id = any($2) order by s.id",
            [null, ids],
            row => ReadSource(connection, row),
            cancellation
        );

    /// <summary>The kinds that there are among the sources, files first.</summary>
    public static Task<List<StoredSourceKind>> ListKindsAsync(
        NpgsqlConnection connection,
        SourceFilter sources,
        CancellationToken cancellation
    ) =>
        connection.QueryAsync(
            Kinds,
            sources.Arguments,
            row => row.GetBoolean(0) ? StoredSourceKind.Messages : StoredSourceKind.File,
            cancellation
        );

    public static Task<List<SchemaSummary>> SummariseAsync(
        NpgsqlConnection connection,
        string? schema,
        CancellationToken cancellation
    ) =>
        connection.QueryAsync(
            Schemas,
            [schema],
            row => new SchemaSummary(
                row.GetString(0),
                row.GetString(1),
                row.GetInt64(2),
                row.GetInt64(3),
                row.GetDateTime(4)
            ),
            cancellation
        );

    /// <summary>
    /// Each data table with its size on disk, partitions and indexes included. The size is null if the table was
    /// dropped.
    /// </summary>
    public static Task<List<TableSummary>> ListTablesAsync(
        NpgsqlConnection connection,
        string? schema,
        CancellationToken cancellation
    ) =>
        connection.QueryAsync(
            Tables,
            [schema],
            row => new TableSummary(row.GetString(0), row.GetString(1), row.GetOrDefault<long?>(2)),
            cancellation
        );

    /// <summary>The names of the workers whose leases are running.</summary>
    public static Task<List<string>> ListWorkersAsync(NpgsqlConnection connection, CancellationToken cancellation) =>
        connection.QueryAsync(
            "select distinct name from ingest.workers where expires_at > now() order by 1",
            [],
            row => row.GetString(0),
            cancellation
        );

    private static SourceSummary ReadSource(NpgsqlConnection connection, NpgsqlDataReader row) =>
        new(
            Id: row.GetInt64(0),
            Schema: row.GetString(1),
            Name: connection.Restore(row.GetString(2)),
            State: row.GetString(3),
            Records: row.GetInt64(4),
            RejectedBytes: row.GetInt64(5),
            Problem: row.IsDBNull(6) ? null : connection.Restore(row.GetString(6)),
            DuplicateOf: row.GetOrDefault<long?>(7),
            UpdatedAt: row.GetDateTime(8)
        )
        {
            Lag = row.GetOrDefault<long?>(9),
            LostOffsets = row.GetOrDefault<long>(10),
        };
}
