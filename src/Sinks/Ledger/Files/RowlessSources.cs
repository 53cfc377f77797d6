using Ingest.Sinks.Mapping;
using Ingest.Sinks.Statements;
using Ingest.Sinks.StoredTables;
using Npgsql;

namespace Ingest.Sinks.Ledger.Files;

/// <summary>Finds sources whose records the ledger counts, though someone has removed all of their rows.</summary>
internal sealed class RowlessSources(string schema, IReadOnlyList<Table> tables)
{
    /// <summary>No index leads to a source's rows, so larger tables are not searched.</summary>
    private const long MaxSearchedBytes = 256 << 20;

    private const string TableOids = "select to_regclass(name)::oid from unnest($1) name";

    private static readonly string CanSearch = $"""
        {InheritanceTree.WithDescendants(TableOids)}
        select coalesce(sum(pg_relation_size(oid)), 0) <= $2
               and (select bool_and(has_table_privilege(to_regclass(name), 'select')) from unnest($1) name) is true
        from tree
        """;

    private readonly List<Table> _recordTables = [.. tables.Where(table => table.Kind == TableKind.Record)];

    /// <returns>None if the tables cannot tell.</returns>
    public async Task<HashSet<long>> FindAsync(
        NpgsqlConnection connection,
        IEnumerable<long> sourceIds,
        CancellationToken cancellation
    )
    {
        HashSet<long> rowless = [.. sourceIds];
        if (rowless.Count == 0)
        {
            return [];
        }

        var made = await MadeTables.FindAsync(connection, schema, _recordTables, cancellation);
        if (!await CanTellAsync(connection, made, cancellation))
        {
            return [];
        }

        foreach (var table in made)
        {
            var parts = await TableParts.ListAsync(connection, Sql.Name(schema, table.Name), cancellation);
            foreach (var part in parts.TakeWhile(_ => rowless.Count > 0))
            {
                rowless.ExceptWith(await FindHeldAsync(connection, part, [.. rowless], cancellation));
            }
        }

        return rowless;
    }

    private static async Task<List<long>> FindHeldAsync(
        NpgsqlConnection connection,
        string part,
        long[] sourceIds,
        CancellationToken cancellation
    )
    {
        try
        {
            var query = $"select distinct _source_id::bigint from {part} where _source_id = any($1)";
            return await connection.QueryAsync(query, [sourceIds], row => row.GetInt64(0), cancellation);
        }
        catch (PostgresException error) when (error.SqlState == PostgresErrorCodes.UndefinedTable)
        {
            // A retention has dropped the partition since they were listed.
            return [];
        }
    }

    /// <summary>A record leaves no row if the layout omits its kind, or if a trigger sends it elsewhere.</summary>
    private async Task<bool> CanTellAsync(NpgsqlConnection connection, List<Table> made, CancellationToken cancellation)
    {
        var names = made.ConvertAll(table => table.Name);
        var stored = await StoredTable.ReadAsync(connection, schema, names, cancellation);
        string[] quoted = [.. names.Select(name => Sql.Name(schema, name))];
        return stored.Count == names.Count
            && !stored.Values.Any(table => table.MaySkipRows)
            && !_recordTables.Exists(table => table.HasOmittedSiblings)
            && await connection.ScalarAsync<bool>(CanSearch, [quoted, MaxSearchedBytes], cancellation);
    }
}
