using Ingest.Sinks.Mapping;
using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.StoredTables;

internal static class MadeTables
{
    private const string MissingQuery = """
        select name
        from unnest($2) name
        where not exists (select from pg_tables where schemaname = $1 and tablename = name)
        """;

    /// <summary>Leaves out the tables that are made on demand and have had no row yet.</summary>
    public static async Task<List<Table>> FindAsync(
        NpgsqlConnection connection,
        string schema,
        IEnumerable<Table> tables,
        CancellationToken cancellation
    )
    {
        List<Table> all = [.. tables];
        string[] doubtful = [.. all.Where(table => table.IsMadeOnDemand).Select(table => table.Name)];
        if (doubtful.Length == 0)
        {
            return all;
        }

        var missing = await connection.QueryAsync(
            MissingQuery,
            [schema, doubtful],
            row => row.GetString(0),
            cancellation
        );
        return [.. all.ExceptBy(missing, table => table.Name)];
    }
}
