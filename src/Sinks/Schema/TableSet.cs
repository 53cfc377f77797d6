using Ingest.Parsers.Rows;
using Ingest.Parsers.Tables;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Copy;
using Ingest.Sinks.Partitions;
using Npgsql;

namespace Ingest.Sinks.Schema;

/// <summary>A layout's tables in one schema, checked and ready for rows. It is shared between writers.</summary>
internal sealed class TableSet
{
    private readonly Database _database;
    private readonly TableOptions _options;
    private readonly IReadOnlyList<Table> _tables;
    private volatile CopyTarget[] _targets = [];

    /// <summary>The targets that a writer last found to be out of date.</summary>
    private volatile CopyTarget[]? _stale;

    private TableSet(Database database, TableOptions options, IReadOnlyList<Table> tables) => (_database, _options, _tables) = (database, options, tables);

    public string Schema => _options.Schema;

    /// <summary>Creates what is missing and makes the safe changes. The ledger must be migrated first.</summary>
    /// <exception cref="Parsers.UsageException">The tables do not fit the layout, or have lost rows that the ledger counts.</exception>
    public static async Task<TableSet> OpenAsync(Database database, TableOptions options, IReadOnlyList<Table> tables, CancellationToken cancellation)
    {
        options.Partitioning?.Check(tables);
        var set = new TableSet(database, options, tables);
        await set.ReconcileAsync(cancellation);
        return set;
    }

    /// <summary>Call it before each attempt's transaction. It checks tables that were altered, and makes the partitions that the rows need.</summary>
    /// <exception cref="Parsers.UsageException">The tables no longer fit the layout.</exception>
    public async ValueTask PrepareAsync(RowBatch rows, CancellationToken cancellation)
    {
        if (_stale == _targets)
        {
            await ReconcileAsync(cancellation);
        }

        foreach (var target in _targets)
        {
            if (target.Partitions is { } partitions)
            {
                await partitions.MakeRoomAsync(_database, rows.Tables[target.Table.Index].Buffer.Memory, cancellation);
            }
        }
    }

    /// <summary>Writes the rows, but not the rejects. After any exception the transaction must be rolled back.</summary>
    /// <exception cref="RowsRefusedException">See <see cref="FindRefusalsAsync"/>.</exception>
    /// <exception cref="TablesChangedException">Prepare and write again.</exception>
    /// <exception cref="Parsers.UsageException">A table takes no rows at all.</exception>
    public async Task WriteAsync(NpgsqlTransaction transaction, RowBatch rows, CancellationToken cancellation)
    {
        var targets = await LockTargetsAsync(transaction.Connection!, rows, cancellation);
        await CopyWriter.WriteAsync(transaction.Connection!, targets.Select(target => (target, rows.Tables[target.Table.Index].Buffer.Memory)), cancellation);
    }

    /// <summary>Finds out by trial which records the server refuses. It leaves no row in the transaction.</summary>
    public async Task<Refusals> FindRefusalsAsync(NpgsqlTransaction transaction, RowBatch rows, CancellationToken cancellation)
    {
        var targets = await LockTargetsAsync(transaction.Connection!, rows, cancellation);
        return await new RefusalSearch(transaction.Connection!, targets, rows).RunAsync(cancellation);
    }

    /// <summary>Removes what is past the retention, if there is one.</summary>
    public async Task ExpireAsync(CancellationToken cancellation)
    {
        if (_options.Partitioning is { Retention: { } retention } partitioning)
        {
            var now = _options.Time.GetUtcNow().UtcDateTime;
            var cutoff = retention < now - DateTime.MinValue ? now - retention : DateTime.MinValue;
            foreach (var target in _targets.Where(target => partitioning.KeyOf(target.Table) is not null))
            {
                await new Expiry(_database, _options, target.Partitions!).RunAsync(cutoff, cancellation);
            }
        }
    }

    /// <returns>The targets that the batch has rows for.</returns>
    private async Task<CopyTarget[]> LockTargetsAsync(NpgsqlConnection connection, RowBatch rows, CancellationToken cancellation)
    {
        var all = _targets;
        var targets = Array.FindAll(all, target => rows.Tables[target.Table.Index].Buffer.Length > 0);
        if (targets.Length > 0 && !await TableGuard.LockAndCheckAsync(connection, targets, cancellation))
        {
            _stale = all;
            throw new TablesChangedException(Schema);
        }

        return targets;
    }

    private async Task ReconcileAsync(CancellationToken cancellation)
    {
        List<string> changes = [];
        _targets = await _database.InTransactionAsync(
            (transaction, token) =>
            {
                var reconciler = new SchemaReconciler(transaction.Connection!, _options, _tables, token);
                changes = reconciler.Changes;
                return reconciler.RunAsync(isUnderWay: _targets.Length > 0);
            },
            cancellation);
        changes.ForEach(change => _options.Notify?.Invoke(change));
    }
}
