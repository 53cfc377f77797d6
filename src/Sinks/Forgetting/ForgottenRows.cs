using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Errors;
using Ingest.Sinks.Ledger.Tables;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Statements;
using Ingest.Sinks.StoredTables;
using Npgsql;

namespace Ingest.Sinks.Forgetting;

/// <summary>
/// Deletes the rows of forgotten sources. Where that takes several transactions, the sources are noted in the ledger
/// until it is done, so that the next load or <c>forget</c> finishes what was interrupted and nothing is doubled.
/// </summary>
internal sealed class ForgottenRows(string schema)
{
    private const string Condition = "_source_id in (select unnest($1))";

    /// <summary>A rule, or a trigger that runs before each row's delete (bits 1, 2 and 8 of its type).</summary>
    private const string MayKeepRowsQuery = """
        select relhasrules or exists (select from pg_trigger where tgrelid = c.oid and tgtype & 11 = 11)
        from pg_class c
        where oid = $1::regclass
        """;

    /// <summary>A retention may have dropped a partition since it was listed.</summary>
    private const string ExistingQuery = "select array(select t from unnest($1) t where to_regclass(t) is not null)";

    /// <summary>The tables that any layout has loaded into and that still exist, children before parents.</summary>
    public async Task<List<string>> ListTablesAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        var known = (await KnownTable.ReadAsync(connection, schema, cancellation)).Values;
        var stored = await StoredTable.ReadAsync(connection, schema, known.Select(table => table.Name), cancellation);
        bool HoldsRows(string name) =>
            stored.GetValueOrDefault(name) is { TakesRows: true } table && table.Find(Table.SourceIdColumn) is not null;

        var ordered = known.SelectMany(table => table.Descendants(known).Append(table));
        return [.. ordered.Select(table => table.Name).Distinct().Where(HoldsRows)];
    }

    /// <summary>Deletes from tables or partitions, in the connection's transaction.</summary>
    /// <exception cref="UsageException">Rows would stay, and be doubled when their source loads again.</exception>
    public static async Task DeleteAsync(
        NpgsqlConnection connection,
        IEnumerable<string> quotedNames,
        long[] sourceIds,
        CancellationToken cancellation
    )
    {
        // A policy that would hide rows is then an error.
        await connection.ExecuteAsync("SET LOCAL row_security = off", [], cancellation);
        foreach (var name in quotedNames)
        {
            await connection.ExecuteAsync($"delete from {name} where {Condition}", [sourceIds], cancellation);
            var mayKeepRows = await connection.ScalarAsync<bool>(MayKeepRowsQuery, [name], cancellation);
            if (mayKeepRows && await TableParts.HasRowAsync(connection, name, Condition, [sourceIds], cancellation))
            {
                throw new UsageException(
                    $"A trigger or rule keeps rows of {name} from being deleted. Disable it, and try again."
                );
            }
        }
    }

    /// <summary>Leaves the sources' rows to <see cref="FinishAsync"/>.</summary>
    public Task PostponeAsync(NpgsqlConnection connection, long[] sourceIds, CancellationToken cancellation) =>
        connection.ExecuteAsync(
            "insert into ingest.forgotten_sources (source_id, schema_name) select unnest($1), $2",
            [sourceIds, schema],
            cancellation
        );

    /// <summary>Deletes the rows that were postponed, if there are any, from a few partitions at a time.</summary>
    public async Task FinishAsync(Database database, CancellationToken cancellation)
    {
        await using var connection = await database.ConnectAsync(cancellation);
        const string Postponed = "select array(select source_id from ingest.forgotten_sources where schema_name = $1)";
        if (await connection.ScalarAsync<long[]>(Postponed, [schema], cancellation) is not [_, ..] sourceIds)
        {
            return;
        }

        try
        {
            foreach (var table in await ListTablesAsync(connection, cancellation))
            {
                await SweepAsync(connection, Sql.Name(schema, table), sourceIds, cancellation);
            }
        }
        catch (PostgresException error) when (Failures.IsFinal(error))
        {
            throw new UsageException(
                $"""
                Forgotten sources still have rows in schema '{schema}': {Failures.Report(error)}
                Remove what stands in the way. The next load or forget then deletes them.
                """
            );
        }

        const string Done = "delete from ingest.forgotten_sources where source_id = any($1)";
        await connection.ExecuteAsync(Done, [sourceIds], cancellation);
    }

    /// <summary>The default partition comes first, since its rows move to any partition that a worker makes.</summary>
    private async Task SweepAsync(
        NpgsqlConnection connection,
        string table,
        long[] sourceIds,
        CancellationToken cancellation
    )
    {
        var swept = new HashSet<string>();
        while (true)
        {
            var parts = await TableParts.ListAsync(connection, table, cancellation);
            parts.RemoveAll(swept.Contains);
            if (parts.Count == 0)
            {
                return;
            }

            swept.UnionWith(parts);
            foreach (var some in parts.Chunk(TableParts.PerTransaction))
            {
                await using var transaction = await connection.BeginTransactionAsync(cancellation);
                await SchemaLock.TakeAsync(connection, schema, cancellation);
                var existing = await connection.ScalarAsync<string[]>(ExistingQuery, [some], cancellation);
                await DeleteAsync(connection, existing!, sourceIds, cancellation);
                await transaction.CommitAsync(cancellation);
            }
        }
    }
}
