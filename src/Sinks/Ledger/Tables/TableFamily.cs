using Ingest.Sinks.Errors;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Statements;
using Ingest.Sinks.StoredTables;
using Npgsql;

namespace Ingest.Sinks.Ledger.Tables;

/// <summary>A table with the child tables that exist for it, from this layout or an earlier one.</summary>
internal sealed class TableFamily(string schema, StoredTable parent, List<StoredTable> descendants)
{
    public static async Task<TableFamily> ReadAsync(
        NpgsqlConnection connection,
        string schema,
        string table,
        CancellationToken cancellation
    )
    {
        var known = await KnownTable.ReadAsync(connection, schema, cancellation);
        var descendants = known.GetValueOrDefault(table)?.Descendants(known.Values) ?? [];
        var names = descendants.Select(child => child.Name).ToList();
        var stored = await StoredTable.ReadAsync(connection, schema, names.Append(table), cancellation);
        return stored.TryGetValue(table, out var parent)
            ? new TableFamily(schema, parent, [.. names.Where(stored.ContainsKey).Select(name => stored[name])])
            : throw new TablesChangedException(schema);
    }

    /// <summary>
    /// A statement that deletes the child rows of the parent's rows that a query gives or a DELETE returns. It selects
    /// their number.
    /// </summary>
    public string DeleteChildrenOf(string parentRows)
    {
        var deletes = descendants.Select(DeleteClause);
        return $"WITH parent AS ({parentRows}){string.Concat(deletes)} SELECT count(*) FROM parent";
    }

    /// <summary>The columns that <see cref="DeleteChildrenOf"/> needs of each parent row.</summary>
    public string KeyColumns => HasPosition(parent) ? "_source_id, _offset, _position" : "_source_id, _offset";

    public bool HasChildren => descendants.Count > 0;

    private static bool HasPosition(StoredTable table) => table.Find(Table.PositionColumn) is not null;

    private string DeleteClause(StoredTable child, int index)
    {
        const string SamePosition = " AND child._position IS NOT DISTINCT FROM parent._position";
        var position = HasPosition(parent) && HasPosition(child) ? SamePosition : "";
        return $"""
            , child_{index} AS (
                DELETE FROM {Sql.Name(schema, child.Name)} child
                USING parent
                WHERE child._source_id = parent._source_id AND child._offset = parent._offset{position})
            """;
    }
}
