using System.Runtime.CompilerServices;
using Ingest.Parsers.Records;
using Ingest.Parsers.State;
using Ingest.Sinks.Ledger.Tables;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Queries;
using Ingest.Sinks.Statements;
using Ingest.Sinks.StoredTables;
using Npgsql;

namespace Ingest.Sinks.Replaying;

/// <summary>The rows of one table whose tag had no type, and which kept their bytes in <c>_raw</c>.</summary>
/// <param name="part">The quoted name of the table, or of one of its many partitions.</param>
internal sealed class UnlistedRowStore(
    SourceFilter sources,
    StoredSourceKind kind,
    IReadOnlyList<Column> messageColumns,
    StoredTable table,
    string part
) : IPieceStore
{
    /// <summary>
    /// Where a row is. No index is needed to find it there, and it names another row only if all four parts match.
    /// </summary>
    private const string Handle = "concat_ws(' ', t.ctid, t.tableoid, t._source_id, t._offset)";

    public bool HoldsRecords => true;

    public static async Task<List<UnlistedRowStore>> FindAsync(
        NpgsqlConnection connection,
        SourceFilter sources,
        StoredSourceKind kind,
        IReadOnlyList<Column> messageColumns,
        CancellationToken cancellation
    )
    {
        var known = await KnownTable.ReadAsync(connection, sources.Schema!, cancellation);
        var names = known.Values.Where(table => table.Kind == TableKind.Record).Select(table => table.Name);
        var stored = await StoredTable.ReadAsync(connection, sources.Schema!, names, cancellation);
        var stores = new List<UnlistedRowStore>();
        foreach (var table in stored.Values.Where(table => table.Find(Table.RawColumn) is not null))
        {
            var name = Sql.Name(sources.Schema!, table.Name);
            var parts = await TableParts.HoldingAsync(connection, name, "_raw is not null", [], cancellation);
            stores.AddRange(parts.Select(part => new UnlistedRowStore(sources, kind, messageColumns, table, part)));
        }

        return stores;
    }

    public async IAsyncEnumerable<StoredPiece> ReadAsync(
        NpgsqlConnection connection,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        var cells = string.Concat(messageColumns.Select(column => $" || {CellOf(column)}"));
        var query = $"""
            select {Handle}, t._source_id, t._offset, {ValueOf(
                Table.PositionColumn
            )}::integer, t._raw, ''::bytea{cells},
                   {ValueOf(Table.StateColumn)}::bytea
            from {part} t
            join ingest.source_entries s on s.id = t._source_id
            where {SourceFilter.Condition} and {SourceFilter.IsOfMessages} = $3 and t._raw is not null
            order by 2, 3, 4
            """;
        await using var command = connection.CreateCommand(
            query,
            [.. sources.Arguments, kind == StoredSourceKind.Messages]
        );
        await using var row = await command.ExecuteReaderAsync(cancellation);
        while (await row.ReadAsync(cancellation))
        {
            var key = new RecordKey(row.GetInt64(1), row.GetInt64(2), row.GetOrDefault<int?>(3));
            yield return new StoredPiece(key, row.GetFieldValue<byte[]>(4), [row.GetString(0)])
            {
                Cells = row.GetFieldValue<byte[]>(5),
                Context = ContextOf(row.GetOrDefault<byte[]>(6)),
                WasFramed = true,
                IsRow = true,
            };
        }
    }

    public async Task<bool> RemoveAsync(
        NpgsqlConnection connection,
        IReadOnlyList<StoredPiece> pieces,
        CancellationToken cancellation
    )
    {
        string[] handles = [.. pieces.SelectMany(piece => piece.Handles)];
        var family = await TableFamily.ReadAsync(connection, sources.Schema!, table.Name, cancellation);
        var delete = $"""
            delete from {part} t
            where t.ctid = any($1::tid[]) and {Handle} in (select unnest($2))
            returning {family.KeyColumns}
            """;
        var places = Array.ConvertAll(handles, handle => handle.Split(' ')[0]);
        var statement = family.DeleteChildrenOf(delete);
        var deletedCount = await connection.ScalarAsync<long>(statement, [places, handles], cancellation);
        return deletedCount == handles.Length;
    }

    /// <summary>The column lies in the user's table, so it may hold anything.</summary>
    private static ReadContext ContextOf(byte[]? state)
    {
        try
        {
            return state is null ? default : new ReadContext(SnapshotFormat.Read(state));
        }
        catch (Exception wrong) when (wrong is IOException or FormatException or ArgumentException)
        {
            return default;
        }
    }

    /// <summary>After its first eight bytes, the wire form of a row of one value is that value's COPY cell.</summary>
    private string CellOf(Column column) =>
        $"substring(record_send(row({ValueOf(column.Name)}::{column.Type})) from 9)";

    private string ValueOf(string column) => table.Find(column) is null ? "null" : $"t.{Sql.Name(column)}";
}
