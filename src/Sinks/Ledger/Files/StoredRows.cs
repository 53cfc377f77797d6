using Ingest.Parsers.Tables;
using Ingest.Sinks.Connections;
using Npgsql;
using static Ingest.Sinks.Ledger.LedgerSql;

namespace Ingest.Sinks.Ledger.Files;

/// <summary>Removes the few rows that reading a file again replaces, in the connection's transaction.</summary>
internal sealed class StoredRows(string schema, IReadOnlyList<Table> tables)
{
    public Task DeleteHeadersAsync(NpgsqlConnection connection, long[] sourceIds, CancellationToken cancellation) => sourceIds.Length == 0
        ? Task.CompletedTask
        : connection.ExecuteAsync(
            ChildrenFirst(TableKind.Header).Select(table => Statement($"delete from {Sql.Name(schema, table.Name)} where _source_id = any($1)", sourceIds)),
            cancellation);

    /// <summary>Removes a source's records from an offset on, and counts them.</summary>
    public async Task<long> DeleteRecordsAsync(NpgsqlConnection connection, long sourceId, long offset, CancellationToken cancellation)
    {
        long records = 0;
        foreach (var table in ChildrenFirst(TableKind.Record))
        {
            var count = await connection.ExecuteAsync(
                $"delete from {Sql.Name(schema, table.Name)} where _source_id = $1 and _offset >= $2", [sourceId, offset], cancellation);
            records += table.Kind == TableKind.Record ? count : 0;
        }

        return records;
    }

    private static TableKind KindOfRoot(Table table) => table.Parent is { } parent ? KindOfRoot(parent) : table.Kind;

    private IEnumerable<Table> ChildrenFirst(TableKind root) => tables.Where(table => KindOfRoot(table) == root).Reverse();
}
