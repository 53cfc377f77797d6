using Ingest.Sinks.Ledger.Tables;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Statements;
using Ingest.Sinks.StoredTables;
using Npgsql;

namespace Ingest.Sinks.Ledger.Files;

/// <summary>Removes the few rows that reading a file again replaces, in the connection's transaction.</summary>
internal sealed class StoredRows(string schema, IReadOnlyList<Table> tables)
{
    public async Task DeleteHeadersAsync(NpgsqlConnection connection, long[] sourceIds, CancellationToken cancellation)
    {
        if (sourceIds.Length > 0)
        {
            await DeleteAsync(connection, TableKind.Header, sourceIds, offset: 0, cancellation);
        }
    }

    /// <summary>Removes a source's records from an offset on, and counts them.</summary>
    public Task<long> DeleteRecordsAsync(
        NpgsqlConnection connection,
        long sourceId,
        long offset,
        CancellationToken cancellation
    ) => DeleteAsync(connection, TableKind.Record, [sourceId], offset, cancellation);

    /// <summary>Removes what sources with no records may still have: the rows of their blocks.</summary>
    public async Task DeleteBlocksAsync(NpgsqlConnection connection, long[] sourceIds, CancellationToken cancellation)
    {
        if (sourceIds.Length > 0 && tables.Any(table => table.HoldsBlocks))
        {
            await DeleteAsync(connection, TableKind.Record, sourceIds, offset: 0, cancellation);
        }
    }

    private static TableKind KindOfRoot(Table table) => table.Parent is { } parent ? KindOfRoot(parent) : table.Kind;

    private async Task<long> DeleteAsync(
        NpgsqlConnection connection,
        TableKind root,
        long[] sourceIds,
        long offset,
        CancellationToken cancellation
    )
    {
        const string Condition = "_source_id = any($1) and _offset >= $2";
        object?[] arguments = [sourceIds, offset];
        var family = tables.Where(table => KindOfRoot(table) == root).Reverse();
        var childrenFirst = await MadeTables.FindAsync(connection, schema, family, cancellation);
        long rootCount = 0;
        foreach (var table in childrenFirst)
        {
            var name = Sql.Name(schema, table.Name);
            foreach (var part in await TableParts.HoldingAsync(connection, name, Condition, arguments, cancellation))
            {
                var statement = $"delete from {part} where {Condition}";
                var count = await connection.ExecuteAsync(statement, arguments, cancellation);
                if (table.Kind == root && !table.HoldsBlocks)
                {
                    rootCount += count;
                }
            }
        }

        await new FilledTables(connection, schema, cancellation).DropNotesAsync(sourceIds, childrenFirst);
        return rootCount;
    }
}
