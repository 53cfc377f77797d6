using Ingest.Sinks.Errors;
using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.StoredTables;

/// <param name="Name">Qualified and quoted.</param>
/// <param name="IsPermitted">This role may read it and delete from it by its own name.</param>
internal sealed record StoredPartition(string Name, bool IsDefault, bool IsPermitted);

/// <summary>
/// A statement on a partitioned table locks every partition and index, and a server has room for only some thousands
/// of locks. So a table with many partitions is read in parts. Names are qualified and quoted.
/// </summary>
internal static class TableParts
{
    /// <summary>A partition takes several locks, with its indexes, its TOAST table and its types.</summary>
    public const int PerTransaction = 20;

    private const int MaxPartitionsAsOne = 50;

    private static readonly string Tree = InheritanceTree.WithPartitions(
        "select name::regclass::oid from unnest($1) name"
    );

    private static readonly string PartitionsQuery = $"""
        {Tree}
        select format('%s.%I', relnamespace::regnamespace, relname),
               oid in (select partdefid from pg_partitioned_table),
               has_table_privilege(oid, 'select') and has_table_privilege(oid, 'delete')
        from tree
        join pg_class using (oid)
        where relispartition and relkind <> 'p'
        order by 2 desc, oid desc
        """;

    private static readonly string TooManyQuery = $"""
        {Tree}
        select count(*) > cardinality($1)
               and 4 * count(*) + (select count(*) from tree join pg_index on indrelid = oid) > {LockTable.Allowance}
        from tree
        """;

    private const string PerCopyQuery = $"""
        select least({LockTable.Allowance} / (count(*) + 1) + 1, 100000)::integer
        from pg_index
        where indrelid = $1::regclass
        """;

    /// <summary>How many partitions one COPY may fill. It locks their indexes too, but only until it ends.</summary>
    public static Task<int> CountPerCopyAsync(
        NpgsqlConnection connection,
        string table,
        CancellationToken cancellation
    ) => connection.ScalarAsync<int>(PerCopyQuery, [table], cancellation);

    /// <summary>The partitions that hold a table's rows: the default one first, then the newest.</summary>
    public static Task<List<StoredPartition>> ListPartitionsAsync(
        NpgsqlConnection connection,
        string table,
        CancellationToken cancellation
    ) =>
        connection.QueryAsync(
            PartitionsQuery,
            [new[] { table }],
            row => new StoredPartition(row.GetString(0), row.GetBoolean(1), row.GetBoolean(2)),
            cancellation
        );

    /// <summary>The table itself, or its partitions if it has many.</summary>
    public static async Task<List<string>> ListAsync(
        NpgsqlConnection connection,
        string table,
        CancellationToken cancellation
    )
    {
        var partitions = await ListPartitionsAsync(connection, table, cancellation);
        var isSplit = partitions.Count > MaxPartitionsAsOne && partitions.TrueForAll(part => part.IsPermitted);
        return isSplit ? partitions.ConvertAll(part => part.Name) : [table];
    }

    /// <summary>Whether these tables have too many partitions for one transaction to change them all.</summary>
    public static Task<bool> AreTooManyAsync(
        NpgsqlConnection connection,
        IEnumerable<string> tables,
        CancellationToken cancellation
    ) => connection.ScalarAsync<bool>(TooManyQuery, [tables.ToArray()], cancellation);

    /// <summary>Whether any row meets a condition. It needs a transaction, and keeps no lock.</summary>
    public static async Task<bool> HasRowAsync(
        NpgsqlConnection connection,
        string table,
        string condition,
        object?[] arguments,
        CancellationToken cancellation
    ) => await FindOneAsync(connection, table, condition, arguments, cancellation) is not null;

    /// <summary>A part with a row that meets a condition, if there is one. As <see cref="HasRowAsync"/>.</summary>
    public static async Task<string?> FindOneAsync(
        NpgsqlConnection connection,
        string table,
        string condition,
        object?[] arguments,
        CancellationToken cancellation
    )
    {
        foreach (var some in (await ListAsync(connection, table, cancellation)).Chunk(PerTransaction))
        {
            if (await FilterAsync(connection, some, condition, arguments, cancellation) is [var first, ..])
            {
                return first;
            }
        }

        return null;
    }

    /// <summary>
    /// Where the rows that meet a condition are: in the table itself, or if it has many partitions, in these of them.
    /// It needs a transaction, and keeps no lock.
    /// </summary>
    public static async Task<List<string>> HoldingAsync(
        NpgsqlConnection connection,
        string table,
        string condition,
        object?[] arguments,
        CancellationToken cancellation
    )
    {
        var parts = await ListAsync(connection, table, cancellation);
        if (parts.Count == 1)
        {
            return parts;
        }

        var holding = new List<string>();
        foreach (var some in parts.Chunk(PerTransaction))
        {
            holding.AddRange(await FilterAsync(connection, some, condition, arguments, cancellation));
        }

        return holding;
    }

    private static async Task<List<string>> FilterAsync(
        NpgsqlConnection connection,
        string[] parts,
        string condition,
        object?[] arguments,
        CancellationToken cancellation
    )
    {
        var tests = parts.Select((part, at) => $"select {at} where exists (select 1 from {part} where {condition})");
        await connection.ExecuteAsync("SAVEPOINT parts", [], cancellation);
        try
        {
            var query = string.Join(" union all ", tests);
            var found = await connection.QueryAsync(query, arguments, row => parts[row.GetInt32(0)], cancellation);

            // Only a rollback gives locks back before the transaction ends.
            await connection.ExecuteAsync("ROLLBACK TO parts; RELEASE parts", [], cancellation);
            return found;
        }
        catch (PostgresException error) when (error.SqlState == PostgresErrorCodes.UndefinedTable)
        {
            // A retention has dropped a partition since they were listed.
            throw new TablesChangedException(parts[0].Split('.')[0].Trim('"'));
        }
    }
}
