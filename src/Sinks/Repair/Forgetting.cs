using Ingest.Parsers;
using Ingest.Parsers.Tables;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Queries;
using Ingest.Sinks.Schema;
using Npgsql;

namespace Ingest.Sinks.Repair;

/// <summary>What forgetting some sources of one schema would remove.</summary>
/// <param name="Rows">For each table that exists, the rows that would go.</param>
internal sealed record ForgetPreview(long Sources, long Rejects, List<(string Table, long Rows)> Rows);

/// <summary>Removes the rows and ledger entries of sources, so that they can be loaded anew.</summary>
/// <param name="ids">Null for all the schema's sources.</param>
/// <param name="dropsTables">Drop the schema's tables instead of deleting from them.</param>
internal sealed class Forgetting(string schema, long[]? ids, bool dropsTables)
{
    private const string SourceIds = $"select s.id from ingest.source_entries s where {SourceFilter.Condition}";

    private readonly object?[] _sources = new SourceFilter(schema, ids).Arguments;

    public string Schema => schema;

    public async Task<ForgetPreview> PreviewAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        var rows = new List<(string, long)>();
        foreach (var table in (await ListTablesAsync(connection, cancellation)).Order(StringComparer.Ordinal))
        {
            var count = $"select count(*) from {Sql.Name(schema, table)}";
            rows.Add((table, await (dropsTables
                ? connection.ScalarAsync<long>(count, [], cancellation)
                : connection.ScalarAsync<long>($"{count} where _source_id in ({SourceIds})", _sources, cancellation))));
        }

        return new ForgetPreview(
            await connection.ScalarAsync<long>($"select count(*) from ({SourceIds}) chosen", _sources, cancellation),
            await connection.ScalarAsync<long>($"select count(*) from ingest.reject_entries where source_id in ({SourceIds})", _sources, cancellation),
            rows);
    }

    /// <summary>Runs in the connection's transaction, which must be READ COMMITTED.</summary>
    /// <exception cref="UsageException">Something of the user's, such as a view or a foreign key, depends on what would go.</exception>
    public async Task RunAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        await SchemaLock.TakeAsync(connection, schema, cancellation);
        var tables = (await ListTablesAsync(connection, cancellation)).ConvertAll(table => Sql.Name(schema, table));
        try
        {
            // Dropping comes first, as it waits for writers, who would in turn wait for the ledger's rows.
            if (dropsTables && tables.Count > 0)
            {
                await connection.ExecuteAsync($"drop table {string.Join(", ", tables)}", [], cancellation);
            }

            // This waits for batches that are committing and fences off the rest, so the deletes below see every row that there will be.
            var forgotten = await connection.QueryAsync(
                $"delete from ingest.source_entries where id in ({SourceIds} order by s.id for update) returning id", _sources, row => row.GetInt64(0), cancellation);
            foreach (var table in dropsTables ? [] : tables)
            {
                await connection.ExecuteAsync($"delete from {table} where _source_id in (select unnest($1))", [forgotten.ToArray()], cancellation);
            }
        }
        catch (PostgresException error) when (error.SqlState is PostgresErrorCodes.DependentObjectsStillExist or ['2', '3', ..] or ['P', '0', ..])
        {
            throw new UsageException($"Nothing was removed from schema '{schema}': {error.MessageText}.\n{(error.Detail is null ? "" : $"{error.Detail}\n")}Remove what stands in the way, and try again.");
        }

        if (ids is null)
        {
            await connection.ExecuteAsync(
                "delete from ingest.data_tables where schema_name = $1 and not exists (select from pg_tables where schemaname = $1 and tablename = table_name)", [schema], cancellation);
        }
    }

    /// <summary>The tables that any layout has loaded into and that still exist, children before their parents.</summary>
    private async Task<List<string>> ListTablesAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        var known = (await KnownTable.ReadAsync(connection, schema, cancellation)).Values;
        var stored = await StoredTable.ReadAsync(connection, schema, known.Select(table => table.Name), cancellation);
        return
        [
            .. known.SelectMany(table => table.Descendants(known).Append(table)).Select(table => table.Name).Distinct()
                .Where(name => stored.GetValueOrDefault(name) is { TakesRows: true } table && table.Find(Table.SourceIdColumn) is not null),
        ];
    }
}
