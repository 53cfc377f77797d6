using Ingest.Sinks.Connections;
using Ingest.Sinks.Errors;
using Ingest.Sinks.Fitting;
using Ingest.Sinks.Schema;
using Ingest.Sinks.Statements;
using Ingest.Sinks.StoredTables;
using Npgsql;

namespace Ingest.Sinks.Partitions;

/// <summary>A table whose partitions are made as rows need them. It is shared between writers.</summary>
internal sealed class PartitionedTable
{
    private const string IsPublishedAsOneQuery = "select exists (select from pg_publication where pubviaroot)";

    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromMinutes(1);

    private readonly TableOptions _options;
    private readonly PartitionDemand _demand;
    private volatile PartitionList _partitions;
    private long _pausedUntilTicks;

    private PartitionedTable(
        TableOptions options,
        TableComparison table,
        PartitionDemand demand,
        PartitionList partitions
    )
    {
        _options = options;
        _demand = demand;
        _partitions = partitions;
        Name = table.Table.Name;
        QuotedName = table.QuotedName;
        QuotedKey = Sql.Name(table.Stored.RangeColumn!);
    }

    public string Name { get; }

    public string QuotedName { get; }

    public string QuotedKey { get; }

    /// <returns>Null if the table is not partitioned, or its partitions are the user's business.</returns>
    public static async Task<PartitionedTable?> OpenAsync(
        NpgsqlConnection connection,
        TableOptions options,
        TableComparison table,
        CancellationToken cancellation
    )
    {
        var keyCell = Array.IndexOf(table.Names, table.Stored.RangeColumn);
        if (table.Interval is not { } interval || keyCell < 0)
        {
            return null;
        }

        var partitions = await PartitionList.ReadAsync(connection, table.QuotedName, cancellation);
        if (partitions.Default is null)
        {
            var create = Ddl.CreateDefaultPartition(options.Schema, table.Table.Name);
            await connection.ExecuteAsync(create, [], cancellation);
        }

        var demand = new PartitionDemand(keyCell, interval, options.Partitioning?.Retention);
        return new PartitionedTable(options, table, demand, partitions);
    }

    /// <summary>Cuts rows into pieces that each lie in few enough partitions for one COPY.</summary>
    public IEnumerable<ReadOnlyMemory<byte>> CutIntoStatements(ReadOnlyMemory<byte> rows, int partitionsPerCopy)
    {
        var partitions = _partitions;
        var areFew = partitions.Ranges.Count <= partitionsPerCopy;
        while (!rows.IsEmpty)
        {
            var length = areFew ? rows.Length : _demand.MeasureFirstRows(rows.Span, partitions, partitionsPerCopy);
            yield return rows[..length];
            rows = rows[length..];
        }
    }

    /// <summary>
    /// If a partition cannot be made now, its rows wait in the default partition and move when it is made.
    /// </summary>
    public async ValueTask MakeRoomAsync(Database database, ReadOnlyMemory<byte> rows, CancellationToken cancellation)
    {
        var now = database.Time.GetUtcNow().UtcDateTime;
        try
        {
            while (!IsPaused(now) && _demand.Find(rows.Span, _partitions, now).Count > 0)
            {
                _partitions = await database.InTransactionAsync(
                    (transaction, token) => CreateSomeAsync(transaction.Connection!, rows, now, token),
                    cancellation
                );
            }
        }
        catch (PostgresException error) when (CanBePutOff(error))
        {
            Volatile.Write(ref _pausedUntilTicks, (now + PauseAfterFailure).Ticks);
            _options.Notify?.Invoke(
                $"Could not add a partition to {_options.Schema}.{Name}: {Failures.Report(error)} "
                    + "Its rows go to the default partition for now"
            );
        }
    }

    /// <summary>Loading can go on without a change to the partitions that fails like this.</summary>
    public static bool CanBePutOff(PostgresException error) =>
        error.SqlState == PostgresErrorCodes.LockNotAvailable || Failures.IsFinal(error);

    public async Task<PartitionList> RefreshAsync(NpgsqlConnection connection, CancellationToken cancellation) =>
        _partitions = await PartitionList.ReadAsync(connection, QuotedName, cancellation);

    private bool IsPaused(DateTime now) => now.Ticks < Volatile.Read(ref _pausedUntilTicks);

    private async Task<PartitionList> CreateSomeAsync(
        NpgsqlConnection connection,
        ReadOnlyMemory<byte> rows,
        DateTime now,
        CancellationToken cancellation
    )
    {
        await SchemaLock.TakeAsync(connection, _options.Schema, cancellation);
        var partitions = await RefreshAsync(connection, cancellation);
        var periods = _demand.Find(rows.Span, partitions, now);
        if (periods.Count == 0)
        {
            return partitions;
        }

        // This keeps out writers, whose rows would be routed by the old bounds. Unlike PARTITION OF, it lets readers of
        // other partitions be.
        await connection.ExecuteAsync($"LOCK TABLE ONLY {QuotedName} IN SHARE ROW EXCLUSIVE MODE", [], cancellation);
        var stored = (await StoredTable.ReadAsync(connection, _options.Schema, [Name], cancellation))[Name];
        var columns = Sql.Names(stored.Columns.Where(column => !column.IsGenerated).Select(column => column.Name));
        var isPublishedAsOne = await connection.ScalarAsync<bool>(IsPublishedAsOneQuery, [], cancellation);
        foreach (var period in periods.Take(TableParts.PerTransaction))
        {
            var script = CreateScript(period, partitions.Default, columns, isPublishedAsOne);
            await connection.ExecuteAsync(script, [], cancellation);
        }

        return await PartitionList.ReadAsync(connection, QuotedName, cancellation);
    }

    private string CreateScript(Period period, string? defaultPartition, string columns, bool isPublishedAsOne)
    {
        var name = Sql.Name(_options.Schema, Partitioning.PartitionName(Name, period.Label(_demand.Interval)));
        var start = Period.Literal(period.Start);
        var end = Period.Literal(period.End);
        const string Likeness = "INCLUDING DEFAULTS INCLUDING CONSTRAINTS INCLUDING GENERATED INCLUDING STORAGE";
        var create = $"CREATE TABLE {name} (LIKE {QuotedName} {Likeness})";
        var attach = $"ALTER TABLE {QuotedName} ATTACH PARTITION {name} FOR VALUES FROM ({start}) TO ({end})";
        if (defaultPartition is null)
        {
            return $"{create}; {attach}";
        }

        var takeOut = $"""
            WITH moved AS (
                DELETE FROM {defaultPartition} WHERE {QuotedKey} >= {start} AND {QuotedKey} < {end} RETURNING {columns})
            """;
        if (!isPublishedAsOne)
        {
            return $"{create}; {takeOut} INSERT INTO {name} ({columns}) TABLE moved; {attach}";
        }

        // Rows that enter a table before it is attached are published under its own name, which subscribers lack.
        var waiting = Sql.Name(_options.Schema, Partitioning.PartitionName(Name, "moving"));
        return $"""
            {create};
            CREATE UNLOGGED TABLE {waiting} AS {takeOut} TABLE moved;
            {attach};
            INSERT INTO {name} ({columns}) OVERRIDING SYSTEM VALUE TABLE {waiting};
            DROP TABLE {waiting}
            """;
    }
}
