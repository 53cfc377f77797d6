using Ingest.Sinks.Connections;
using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.StoredTables;

/// <summary>
/// A published table with no key refuses every DELETE until it has a replica identity. Data tables get theirs when
/// that first happens, since a publication can be made at any time, and the change locks readers out for a moment.
/// </summary>
internal static class ReplicaIdentity
{
    private const string DataTables = """
        select c.oid
        from ingest.data_tables
        join pg_namespace n on n.nspname = schema_name
        join pg_class c on c.relnamespace = n.oid and c.relname = table_name
        """;

    /// <summary>The error names its table only in its text, and without the schema.</summary>
    private static readonly string LackingQuery = $"""
        {InheritanceTree.WithDescendants(DataTables)},
        lacking as (
            select n.nspname::text as schema_name, c.relnamespace, c.relname
            from tree
            join pg_class c on c.oid = tree.oid
            join pg_namespace n on n.oid = (select relnamespace from pg_class where oid = tree.root)
            where relkind in ('r', 'p') and relreplident = 'd' and pg_has_role(relowner, 'usage')
              and not exists (select from pg_index where indrelid = c.oid and indisprimary and indimmediate))
        select schema_name, format('%s.%I', relnamespace::regnamespace, relname)
        from lacking
        where schema_name in (select schema_name from lacking where strpos($1, relname::text) > 0)
        """;

    /// <summary>Mends the table that an error is about, with the other data tables of its schema.</summary>
    /// <returns>A sentence for each schema that was changed.</returns>
    public static async Task<List<string>> SupplyAsync(
        Database database,
        PostgresException error,
        CancellationToken cancellation
    )
    {
        await using var connection = await database.ConnectAsync(cancellation);
        var lacking = await connection.QueryAsync(
            LackingQuery,
            [error.MessageText],
            row => (Schema: row.GetString(0), Table: row.GetString(1)),
            cancellation
        );

        // One table a transaction, so that we never hold one lock while a writer who needs it holds the next.
        foreach (var (schema, table) in lacking)
        {
            await using var transaction = await connection.BeginTransactionAsync(cancellation);
            await SchemaLock.TakeAsync(connection, schema, cancellation);
            await connection.ExecuteAsync($"ALTER TABLE IF EXISTS {table} REPLICA IDENTITY FULL", [], cancellation);
            await transaction.CommitAsync(cancellation);
        }

        return [.. lacking.Select(table => table.Schema).Distinct().Select(Notice)];
    }

    private static string Notice(string schema) =>
        $"Gave the tables of schema '{schema}' REPLICA IDENTITY FULL, so that deleted rows can be published";
}
