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
    public string KeyColumns
    {
        get
        {
            var ofRecord = HasPosition(parent) ? "_source_id, _offset, _position" : "_source_id, _offset";
            return string.Join(", ", IndexesOf(parent).Select(name => Sql.Name(name)).Prepend(ofRecord));
        }
    }

    public bool HasChildren => descendants.Count > 0;

    private static bool HasPosition(StoredTable table) => table.Find(Table.PositionColumn) is not null;

    private static List<string> IndexesOf(StoredTable table) =>
        [
            .. table
                .Columns.Select(column => column.Name)
                .Where(name => name[0] == '_' && name.EndsWith("_index", StringComparison.Ordinal)),
        ];

    /// <summary>The records of one payload differ only in their indexes, which their child rows have first.</summary>
    private string SameIndexes(StoredTable child) =>
        string.Concat(
            IndexesOf(parent)
                .Zip(IndexesOf(child))
                .Select(pair =>
                    $" AND child.{Sql.Name(pair.Second)} IS NOT DISTINCT FROM parent.{Sql.Name(pair.First)}"
                )
        );

    private string DeleteClause(StoredTable child, int index)
    {
        const string SamePosition = " AND child._position IS NOT DISTINCT FROM parent._position";
        var position = HasPosition(parent) && HasPosition(child) ? SamePosition : "";
        var indexes = SameIndexes(child);
        return $"""
            , child_{index} AS (
                DELETE FROM {Sql.Name(schema, child.Name)} child
                USING parent
                WHERE child._source_id = parent._source_id AND child._offset = parent._offset{position}{indexes})
            """;
    }
}
