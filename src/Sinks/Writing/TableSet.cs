using System.Collections.Concurrent;
using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Blaming;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Copy;
using Ingest.Sinks.Errors;
using Ingest.Sinks.Forgetting;
using Ingest.Sinks.Ledger.Tables;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Partitions;
using Ingest.Sinks.Rows;
using Ingest.Sinks.Schema;
using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.Writing;

/// <summary>
/// A catalog's tables in one schema, checked and ready for rows. It follows the catalog as tables are added, and is
/// shared between writers.
/// </summary>
internal sealed class TableSet
{
    /// <summary>A batch locks each table that it fills, and a default server has room for 6,400 locks in all.</summary>
    private const int MaxTablesBesideOthers = 1000;

    private readonly Database _database;
    private readonly TableOptions _options;
    private readonly TableCatalog _catalog;
    private readonly PreparedTables _prepared;
    private readonly ConcurrentDictionary<string, bool> _toldNotices = new();
    private volatile bool _hasDeadlocked;

    private TableSet(Database database, TableOptions options, TableCatalog catalog)
    {
        _database = database;
        _options = options;
        _catalog = catalog;
        _prepared = new PreparedTables(database, options, catalog);
    }

    public string Schema => _options.Schema;

    /// <summary>For a pipeline that only notes files in the ledger. It makes nothing, not even the schema.</summary>
    public static TableSet Empty(Database database, string schema) =>
        new(database, new TableOptions(schema), new TableCatalog());

    /// <summary>Creates what is missing and makes the safe changes. The ledger must be migrated first.</summary>
    /// <exception cref="UsageException">
    /// The tables do not fit the layout, or have lost rows that the ledger counts.
    /// </exception>
    public static async Task<TableSet> OpenAsync(
        Database database,
        TableOptions options,
        TableCatalog catalog,
        CancellationToken cancellation
    )
    {
        options.Partitioning?.Check(catalog);
        var set = new TableSet(database, options, catalog);
        await new ForgottenRows(options.Schema).FinishAsync(database, cancellation);
        await set._prepared.OpenAsync(cancellation);
        return set;
    }

    /// <summary>
    /// Call it before each attempt's transaction. It checks tables that were altered, makes or checks those that are
    /// new in the catalog or get their first rows, and makes the partitions that the rows need.
    /// </summary>
    /// <exception cref="UsageException">The tables no longer fit the layout.</exception>
    public async ValueTask PrepareAsync(RowBatch rows, CancellationToken cancellation)
    {
        await _prepared.PrepareAsync(rows, cancellation);
        foreach (var target in _prepared.TargetsOf(rows))
        {
            if (target.Partitions is { } partitions)
            {
                await partitions.MakeRoomAsync(_database, RowsOf(rows, target), cancellation);
            }
        }
    }

    /// <summary>
    /// Call it before the transaction locks any row. Two writers that meet the same unique keys in different orders
    /// would each wait for the other, so they write one at a time, in this process and in all others. So do those
    /// with so many tables that the server would run out of locks.
    /// </summary>
    public async ValueTask TakeTurnAsync(NpgsqlConnection connection, RowBatch rows, CancellationToken cancellation)
    {
        // A deadlock shows a key that we cannot see, as in a table that a trigger fills.
        var targets = _prepared.TargetsOf(rows);
        var mayClash = _hasDeadlocked || Array.Exists(targets, target => target.HasContestedKey);
        if (mayClash || targets.Length > MaxTablesBesideOthers)
        {
            const string Turn = "select pg_advisory_xact_lock(hashtext('ingest.rows'), hashtext($1))";
            await connection.ExecuteAsync(Turn, [Schema], cancellation);
        }
    }

    /// <summary>
    /// Writes the rows, but not the rejects, and lowers the count of each table that triggers keep rows out of.
    /// After any exception the transaction must be rolled back.
    /// </summary>
    /// <exception cref="RowsRefusedException">See <see cref="FindRefusalsAsync"/>.</exception>
    /// <exception cref="TablesChangedException">Prepare and write again.</exception>
    /// <exception cref="UsageException">A table takes no rows at all.</exception>
    public async Task WriteAsync(NpgsqlTransaction transaction, RowBatch rows, CancellationToken cancellation)
    {
        var targets = await LockTargetsAsync(transaction.Connection!, rows, cancellation);
        var filled = new FilledTables(transaction.Connection!, Schema, cancellation);
        var emptySoFar = await filled.CheckAsync(Watched(targets));
        foreach (var shortfall in await NoteDeadlockAsync(CopyAsync(transaction, targets, rows, cancellation)))
        {
            rows.Tables[shortfall.Target.Table.Id].Count = (int)shortfall.Kept;
            var notice = shortfall.Describe(Schema);
            if (_toldNotices.TryAdd(notice, true))
            {
                _options.Notify?.Invoke(notice);
            }
        }

        await filled.CheckAsync(emptySoFar);
    }

    /// <summary>Call it before taking the ledger's word that some input is stored.</summary>
    /// <exception cref="UsageException">A table has been emptied or dropped.</exception>
    public async Task CheckRowsAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        // Another worker may have made tables that this one has had no rows for.
        foreach (var names in FilledTables.Watched(_options, _catalog).Chunk(PreparedTables.TablesPerTransaction))
        {
            await using var transaction = await connection.BeginTransactionAsync(cancellation);
            await new FilledTables(connection, Schema, cancellation).CheckAsync(names);
            await transaction.CommitAsync(cancellation);
        }
    }

    /// <summary>Finds out by trial which records the server refuses. It leaves no row in the transaction.</summary>
    /// <exception cref="UsageException">A table takes no rows at all.</exception>
    public async Task<Refusals> FindRefusalsAsync(
        NpgsqlTransaction transaction,
        RowBatch rows,
        CancellationToken cancellation
    )
    {
        var targets = await LockTargetsAsync(transaction.Connection!, rows, cancellation);
        var search = new RefusalSearch(new CopyWriter(transaction.Connection!, _database.Time), targets, rows);
        return await NoteDeadlockAsync(search.RunAsync(cancellation));
    }

    /// <summary>Removes what is past the retention, if there is one.</summary>
    public async Task ExpireAsync(CancellationToken cancellation)
    {
        if (_options.Partitioning is not { Retention: { } retention } partitioning)
        {
            return;
        }

        var now = _database.Time.GetUtcNow().UtcDateTime;
        var cutoff = retention < now - DateTime.MinValue ? now - retention : DateTime.MinValue;
        await _prepared.RefreshAsync(cancellation);

        // Children go first: dropping their partitions is quicker than deleting their rows along with their parents'.
        foreach (var target in _prepared.All.Where(target => partitioning.KeyOf(target.Table) is not null).Reverse())
        {
            await new Expiry(_database, _options, target.Partitions!).RunAsync(cutoff, cancellation);
        }

        // A load without the retention may have noted the tables meanwhile.
        await using var connection = await _database.ConnectAsync(cancellation);
        await new FilledTables(connection, Schema, cancellation).DropAllNotesAsync();
    }

    private static ReadOnlyMemory<byte> RowsOf(RowBatch rows, CopyTarget target) =>
        rows.Tables[target.Table.Id].Buffer.Memory;

    private IEnumerable<string> Watched(CopyTarget[] targets) =>
        FilledTables.Watched(_options, targets.Select(target => target.Table));

    /// <returns>The rows that triggers kept out of their tables, though every record is stored.</returns>
    private async Task<List<Shortfall>> CopyAsync(
        NpgsqlTransaction transaction,
        CopyTarget[] targets,
        RowBatch rows,
        CancellationToken cancellation
    )
    {
        var writer = new CopyWriter(transaction.Connection!, _database.Time);
        var parts = targets.Select(target => new CopyPart(target, RowsOf(rows, target)));
        if (!Array.Exists(targets, target => target.MaySkipRows))
        {
            return await writer.WriteAsync(parts, cancellation);
        }

        await transaction.SaveAsync("unwritten", cancellation);
        var shortfalls = await writer.WriteAsync(parts, cancellation);
        var doubtful = shortfalls.FindAll(shortfall => shortfall.MayDropRecords);
        if (doubtful.Count == 0)
        {
            return shortfalls;
        }

        Task UndoAsync() => transaction.RollbackAsync("unwritten", cancellation);
        var found = await new RefusalSearch(writer, targets, rows).FindSkippedAsync(doubtful, UndoAsync, cancellation);
        if (found.Count > 0)
        {
            throw new RowsRefusedException(doubtful[0].Target.Table, found);
        }

        // Every record is stored somewhere after all, but the search has undone the writing.
        return await writer.WriteAsync(parts, cancellation);
    }

    private async Task<T> NoteDeadlockAsync<T>(Task<T> writing)
    {
        try
        {
            return await writing;
        }
        catch (PostgresException error) when (error.SqlState == PostgresErrorCodes.DeadlockDetected)
        {
            _hasDeadlocked = true;
            throw;
        }
    }

    /// <returns>The targets that the batch has rows for.</returns>
    private async Task<CopyTarget[]> LockTargetsAsync(
        NpgsqlConnection connection,
        RowBatch rows,
        CancellationToken cancellation
    )
    {
        var targets = _prepared.TargetsOf(rows);
        if (targets.Length > 0 && !await TableGuard.LockAndCheckAsync(connection, targets, cancellation))
        {
            _prepared.MarkStale(targets);
            throw new TablesChangedException(Schema);
        }

        return targets;
    }
}
