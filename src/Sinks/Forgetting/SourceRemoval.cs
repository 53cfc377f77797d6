using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Errors;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Queries;
using Ingest.Sinks.Statements;
using Ingest.Sinks.StoredTables;
using Npgsql;

namespace Ingest.Sinks.Forgetting;

/// <summary>What forgetting some sources of one schema would remove.</summary>
/// <param name="Rows">For each table that exists, the rows that would go.</param>
internal sealed record ForgetPreview(long Sources, long Rejects, List<(string Table, long Rows)> Rows);

/// <summary>Removes the rows and ledger entries of sources, so that they can be loaded anew.</summary>
/// <param name="ids">Null for all the schema's sources.</param>
/// <param name="dropsTables">Drop the schema's tables instead of deleting from them.</param>
internal sealed class SourceRemoval(string schema, long[]? ids, bool dropsTables)
{
    /// <summary>Dropping a table takes some five locks, and a default server has room for 6,400.</summary>
    private const int MaxTablesAtOnce = 500;

    /// <summary>So few fit one transaction even if each has a default partition and indexes.</summary>
    private const int MaxTablesInLastDrop = 50;

    private const string SourceIds = $"select s.id from ingest.source_entries s where {SourceFilter.Condition}";

    /// <summary>The views and other tables' foreign keys that would keep tables from being dropped.</summary>
    private const string DependentsQuery = """
        select distinct pg_describe_object(classid, objid, 0)
        from pg_depend
        left join pg_constraint c on classid = 'pg_constraint'::regclass and c.oid = objid
        where refclassid = 'pg_class'::regclass and refobjid = any($1::regclass[]) and deptype = 'n'
          and (classid = 'pg_rewrite'::regclass
               or contype = 'f' and conparentid = 0 and conrelid <> all($1::regclass[]))
        """;

    private const string CountSources = $"select count(*) from ({SourceIds}) chosen";
    private const string CountRejects = $"select count(*) from ingest.reject_entries where source_id in ({SourceIds})";

    private const string DeleteSources = $"""
        delete from ingest.source_entries
        where id in ({SourceIds} order by s.id for update)
        returning id
        """;

    private const string ForgetDroppedTables = """
        delete from ingest.data_tables
        where schema_name = $1 and not exists (select from pg_tables where schemaname = $1 and tablename = table_name)
        """;

    private readonly object?[] _sources = new SourceFilter(schema, ids).Arguments;
    private readonly ForgottenRows _rows = new(schema);
    private bool _isDropPostponed;

    public string Schema => schema;

    /// <summary>Outside a transaction, so that each count gives its locks back.</summary>
    public async Task<ForgetPreview> PreviewAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        var rows = new List<(string, long)>();
        var condition = dropsTables ? "true" : $"_source_id in ({SourceIds})";
        foreach (var table in (await _rows.ListTablesAsync(connection, cancellation)).Order(StringComparer.Ordinal))
        {
            long count = 0;
            foreach (var part in await TableParts.ListAsync(connection, Sql.Name(schema, table), cancellation))
            {
                var query = $"select count(*) from {part} where {condition}";
                count += await connection.ScalarAsync<long>(query, dropsTables ? [] : _sources, cancellation);
            }

            rows.Add((table, count));
        }

        var sourceCount = await connection.ScalarAsync<long>(CountSources, _sources, cancellation);
        var rejectCount = await connection.ScalarAsync<long>(CountRejects, _sources, cancellation);
        return new ForgetPreview(sourceCount, rejectCount, rows);
    }

    /// <summary>Runs in a READ COMMITTED transaction, after whose commit comes <see cref="FinishAsync"/>.</summary>
    /// <exception cref="UsageException">
    /// Something of the user's, such as a view or a foreign key, depends on what would go.
    /// </exception>
    public async Task RunAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        await SchemaLock.TakeAsync(connection, schema, cancellation);
        var tables = await ListQuotedTablesAsync(connection, cancellation);
        var isPostponed =
            tables.Count > MaxTablesAtOnce || await TableParts.AreTooManyAsync(connection, tables, cancellation);
        _isDropPostponed = dropsTables && isPostponed;
        try
        {
            // Dropping comes first, as it waits for writers, who would in turn wait for the ledger's rows.
            if (_isDropPostponed)
            {
                await CheckNothingDependsAsync(connection, tables, cancellation);
            }
            else if (dropsTables && tables.Count > 0)
            {
                await connection.ExecuteAsync($"drop table {string.Join(", ", tables)}", [], cancellation);
            }

            // This waits for batches that are committing and fences off the rest, so the deletes below see every row
            // that there will be.
            var forgotten = await connection.QueryAsync(DeleteSources, _sources, row => row.GetInt64(0), cancellation);
            if (isPostponed)
            {
                await _rows.PostponeAsync(connection, [.. forgotten], cancellation);
            }
            else if (!dropsTables)
            {
                await ForgottenRows.DeleteAsync(connection, tables, [.. forgotten], cancellation);
            }
        }
        catch (PostgresException error) when (Failures.IsFinal(error))
        {
            throw NothingRemoved(Failures.Report(error));
        }

        if (ids is null)
        {
            await connection.ExecuteAsync(ForgetDroppedTables, [schema], cancellation);
            await SchemaFormats.ReleaseAsync(connection, schema, cancellation);
        }
    }

    /// <summary>
    /// Removes what lies in more tables or partitions than one transaction can lock. It is safe to repeat.
    /// </summary>
    public async Task FinishAsync(Database database, CancellationToken cancellation)
    {
        if (_isDropPostponed)
        {
            await DropMostAsync(database, cancellation);

            await database.InTransactionAsync(
                (transaction, token) => RunAsync(transaction.Connection!, token),
                cancellation
            );
        }

        await _rows.FinishAsync(database, cancellation);
    }

    /// <summary>Drops partitions, and then tables, until what is left fits one transaction.</summary>
    private async Task DropMostAsync(Database database, CancellationToken cancellation)
    {
        var tables = await database.InTransactionAsync(
            (transaction, token) => ListQuotedTablesAsync(transaction.Connection!, token),
            cancellation
        );
        var groups = tables.SkipLast(MaxTablesInLastDrop).Chunk(TableParts.PerTransaction);
        foreach (var table in tables)
        {
            Task<bool> DropSomeAsync(NpgsqlTransaction transaction, CancellationToken token) =>
                DropSomePartitionsAsync(transaction.Connection!, table, token);

            while (await database.InTransactionAsync(DropSomeAsync, cancellation)) { }
        }

        foreach (var some in groups)
        {
            await database.InTransactionAsync(
                (transaction, token) => DropAsync(transaction.Connection!, some, token),
                cancellation
            );
        }
    }

    /// <returns>False if no more are left but the default partition, which goes with its table.</returns>
    private async Task<bool> DropSomePartitionsAsync(
        NpgsqlConnection connection,
        string table,
        CancellationToken cancellation
    )
    {
        await SchemaLock.TakeAsync(connection, schema, cancellation);
        var partitions = await TableParts.ListPartitionsAsync(connection, table, cancellation);
        var names = partitions.Where(part => !part.IsDefault).Select(part => part.Name).ToList();
        if (names.Count > 0)
        {
            await DropAsync(connection, names.Take(TableParts.PerTransaction), cancellation);
        }

        return names.Count > TableParts.PerTransaction;
    }

    private async Task DropAsync(NpgsqlConnection connection, IEnumerable<string> names, CancellationToken cancellation)
    {
        await SchemaLock.TakeAsync(connection, schema, cancellation);
        await connection.ExecuteAsync($"drop table if exists {string.Join(", ", names)}", [], cancellation);
    }

    /// <summary>PostgreSQL itself would object only at the end, when the partitions are gone.</summary>
    private async Task CheckNothingDependsAsync(
        NpgsqlConnection connection,
        List<string> tables,
        CancellationToken cancellation
    )
    {
        var dependents = await connection.QueryAsync(
            DependentsQuery,
            [tables.ToArray()],
            row => row.GetString(0).Replace("rule _RETURN on ", ""),
            cancellation
        );
        if (dependents.Count > 0)
        {
            throw NothingRemoved(string.Join(' ', dependents.Select(name => $"{name} depends on its tables.")));
        }
    }

    private async Task<List<string>> ListQuotedTablesAsync(
        NpgsqlConnection connection,
        CancellationToken cancellation
    ) => (await _rows.ListTablesAsync(connection, cancellation)).ConvertAll(table => Sql.Name(schema, table));

    private UsageException NothingRemoved(string cause) =>
        new($"Nothing was removed from schema '{schema}': {cause}\nRemove what stands in the way, and try again.");
}
