using Ingest.Sinks.Connections;
using Ingest.Sinks.Statements;
using Ingest.Sinks.StoredTables;
using Npgsql;

namespace Ingest.Sinks.Partitions;

/// <summary>
/// An index on a table with too many partitions for one CREATE INDEX. It is made on the table alone, and then on a few
/// partitions at a time. PostgreSQL marks it valid with the last of them, so one that was interrupted is found again.
/// </summary>
internal sealed record PartitionedIndex(string Schema, string QuotedName, string[] Columns)
{
    private const string UnfinishedQuery = """
        select indexrelid::regclass::text
        from pg_index
        where indrelid = $1::regclass and not indisvalid and not indisunique and indpred is null
          and $2 = array(select attname::text
                         from generate_series(0, indnatts - 1) place
                         left join pg_attribute on attrelid = indrelid and attnum = indkey[place]
                         order by place)
        """;

    private const string LackingQuery = """
        select inhrelid from pg_inherits join pg_index on indrelid = inhparent where indexrelid = $1::regclass
        except
        select indrelid from pg_inherits join pg_index on indexrelid = inhrelid where inhparent = $1::regclass
        """;

    private const string JustMadeQuery =
        "select indexrelid::regclass::text from pg_index where indrelid = $1::regclass order by age(xmin) limit 1";

    public static async Task<PartitionedIndex> BeginAsync(
        NpgsqlConnection connection,
        string schema,
        string table,
        string[] columns,
        CancellationToken cancellation
    )
    {
        Task<string?> FindAsync() => connection.ScalarAsync<string>(UnfinishedQuery, [table, columns], cancellation);
        if (await FindAsync() is null)
        {
            await connection.ExecuteAsync($"CREATE INDEX ON ONLY {table} ({Sql.Names(columns)})", [], cancellation);
        }

        return new PartitionedIndex(schema, (await FindAsync())!, columns);
    }

    public async Task FinishAsync(Database database, CancellationToken cancellation)
    {
        while (await database.InTransactionAsync(IndexSomeAsync, cancellation)) { }
    }

    /// <returns>False if no partition was left.</returns>
    private async Task<bool> IndexSomeAsync(NpgsqlTransaction transaction, CancellationToken cancellation)
    {
        var connection = transaction.Connection!;
        await SchemaLock.TakeAsync(connection, Schema, cancellation);
        var partitions = await connection.QueryAsync(
            $"select inhrelid::regclass::text from ({LackingQuery}) lacking limit {TableParts.PerTransaction}",
            [QuotedName],
            row => row.GetString(0),
            cancellation
        );
        foreach (var partition in partitions)
        {
            await connection.ExecuteAsync($"CREATE INDEX ON {partition} ({Sql.Names(Columns)})", [], cancellation);
            var index = await connection.ScalarAsync<string>(JustMadeQuery, [partition], cancellation);
            await connection.ExecuteAsync($"ALTER INDEX {QuotedName} ATTACH PARTITION {index}", [], cancellation);
        }

        return partitions.Count > 0;
    }
}
