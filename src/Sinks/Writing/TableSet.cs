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
using Ingest.Sinks.Reconciling;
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
    private readonly Database _database;
    private readonly TableOptions _options;
    private readonly TableCatalog _catalog;
    private readonly Lock _replacingTargets = new();
    private readonly ConcurrentDictionary<string, bool> _toldNotices = new();

    /// <summary>By table id. It lacks the tables that were added to the catalog since the last check.</summary>
    private volatile CopyTarget[] _targets = [];
    private volatile bool _hasDeadlocked;

    /// <summary>The targets that a writer last found to be out of date.</summary>
    private volatile CopyTarget[]? _stale;

    private TableSet(Database database, TableOptions options, TableCatalog catalog)
    {
        _database = database;
        _options = options;
        _catalog = catalog;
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
        await set.ReconcileAsync(cancellation);
        return set;
    }

    /// <summary>
    /// Call it before each attempt's transaction. It checks tables that were altered, makes or checks those that are
    /// new in the catalog, and makes the partitions that the rows need.
    /// </summary>
    /// <exception cref="UsageException">The tables no longer fit the layout.</exception>
    public async ValueTask PrepareAsync(RowBatch rows, CancellationToken cancellation)
    {
        if (_stale == _targets || _targets.Length < _catalog.Count)
        {
            await ReconcileAsync(cancellation);
        }

        foreach (var target in _targets)
        {
            if (target.Partitions is { } partitions)
            {
                await partitions.MakeRoomAsync(_database, RowsOf(rows, target), cancellation);
            }
        }
    }

    /// <summary>
    /// Call it before the transaction locks any row. Two writers that meet the same unique keys in different orders
    /// would each wait for the other, so they write one at a time, in this process and in all others.
    /// </summary>
    public async ValueTask TakeTurnAsync(NpgsqlConnection connection, RowBatch rows, CancellationToken cancellation)
    {
        // A deadlock shows a key that we cannot see, as in a table that a trigger fills.
        if (_hasDeadlocked || Array.Exists(_targets, target => target.HasContestedKey && HasRows(rows, target)))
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
        await using var transaction = await connection.BeginTransactionAsync(cancellation);
        await new FilledTables(connection, Schema, cancellation).CheckAsync(Watched(_targets));
        await transaction.CommitAsync(cancellation);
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
        foreach (var target in _targets.Where(target => partitioning.KeyOf(target.Table) is not null))
        {
            await new Expiry(_database, _options, target.Partitions!).RunAsync(cutoff, cancellation);
        }

        // A load without the retention may have noted the tables meanwhile.
        await using var connection = await _database.ConnectAsync(cancellation);
        await new FilledTables(connection, Schema, cancellation).DropAllNotesAsync();
    }

    private static ReadOnlyMemory<byte> RowsOf(RowBatch rows, CopyTarget target) =>
        rows.RowsOf(target.Table.Id).Buffer.Memory;

    private static bool HasRows(RowBatch rows, CopyTarget target) => !RowsOf(rows, target).IsEmpty;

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
        var all = _targets;
        if (rows.Tables.Skip(all.Length).Any(table => table.Buffer.Length > 0))
        {
            // Writing now would leave out the rows of a table that is not made yet.
            throw new TablesChangedException(Schema);
        }

        // Only the tables that get rows are locked.
        var targets = Array.FindAll(all, target => HasRows(rows, target));
        if (targets.Length > 0 && !await TableGuard.LockAndCheckAsync(connection, targets, cancellation))
        {
            _stale = all;
            throw new TablesChangedException(Schema);
        }

        return targets;
    }

    private async Task ReconcileAsync(CancellationToken cancellation)
    {
        // The catalog may grow meanwhile.
        Table[] tables = [.. _catalog];
        _options.Partitioning?.Check(tables);
        var isUnderWay = _targets.Length > 0;
        var (targets, changes) = await _database.InTransactionAsync(
            (transaction, token) =>
                new SchemaReconciler(transaction.Connection!, _options, tables, token).RunAsync(isUnderWay),
            cancellation
        );
        foreach (var index in changes.UnfinishedIndexes)
        {
            await index.FinishAsync(_database, cancellation);
        }

        lock (_replacingTargets)
        {
            // Another writer may have started later, with more tables, and finished first.
            if (targets.Length >= _targets.Length)
            {
                _targets = targets;
            }
        }

        changes.Notices.ForEach(notice => _options.Notify?.Invoke(notice));
    }
}
