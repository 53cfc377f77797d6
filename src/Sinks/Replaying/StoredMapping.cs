using Ingest.Sinks.Ledger.Tables;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Queries;
using Npgsql;

namespace Ingest.Sinks.Replaying;

/// <summary>Finds out how a schema's rows were mapped, so that a replay can give its rows the same columns.</summary>
internal static class StoredMapping
{
    /// <param name="messageColumns">All that messages can have; those that the schema's tables have are kept.</param>
    public static async Task<MappingOptions> FindAsync(
        NpgsqlConnection connection,
        string schema,
        StoredSourceKind kind,
        IReadOnlyList<Column> messageColumns,
        CancellationToken cancellation
    )
    {
        if (kind == StoredSourceKind.File)
        {
            return MappingOptions.ForFiles;
        }

        var known = await KnownTable.ReadAsync(connection, schema, cancellation);
        bool IsStored(Column column) => known.Values.Any(table => table.PathsByColumn.ContainsKey(column.Name));
        return MappingOptions.ForMessages([.. messageColumns.Where(IsStored)]);
    }
}
