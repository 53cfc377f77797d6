using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Copy;
using Ingest.Sinks.Errors;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Reconciling;
using Ingest.Sinks.Rows;
using Ingest.Sinks.Schema;
using Ingest.Sinks.Statements;

namespace Ingest.Sinks.Writing;

/// <summary>
/// Those of a catalog's tables that are made and found to fit. Most are so from the start; one that
/// <see cref="Table.IsMadeOnDemand"/> is once it has had a row, from any run. It is shared between writers.
/// </summary>
internal sealed class PreparedTables(Database database, TableOptions options, TableCatalog catalog)
{
    /// <summary>Each takes several locks, and other workers wait for the schema meanwhile.</summary>
    public const int TablesPerTransaction = 100;

    /// <summary>A table that the ledger knows counts too: if it has been dropped, the user must hear of it.</summary>
    private const string StoredNamesQuery = """
        select table_name from ingest.data_tables where schema_name = $1
        union
        select relname::text
        from pg_class c
        join pg_namespace n on n.oid = c.relnamespace
        where nspname = $1 and not relispartition and relkind not in ('i', 'I')
        """;

    private readonly Lock _replacing = new();

    /// <summary>By table id. It is replaced, never changed.</summary>
    private volatile Slot[] _slots = [];
    private volatile bool _isUnderWay;

    public IEnumerable<CopyTarget> All => _slots.Select(slot => slot.Target).OfType<CopyTarget>();

    /// <summary>Makes the tables that are wanted from the start, and checks all that exist.</summary>
    /// <exception cref="UsageException">The tables do not fit the layout.</exception>
    public async Task OpenAsync(CancellationToken cancellation)
    {
        var stored = await FindStoredAsync(cancellation);
        await ReconcileAsync(NextGroup(stored), cancellation);
        _isUnderWay = true;
        await PrepareAsync(stored, cancellation);
    }

    /// <summary>Takes up the tables that other workers have made since, and lets go of those that are gone.</summary>
    public async Task RefreshAsync(CancellationToken cancellation)
    {
        var earlier = All.Where(target => target.Table.IsMadeOnDemand).ToList();
        var stored = await FindStoredAsync(cancellation);
        Replace(earlier.ExceptBy(stored, target => target.Table), _ => default);
        await PrepareAsync(stored, cancellation);
    }

    /// <summary>Makes or checks what a batch needs, unless that is done.</summary>
    /// <exception cref="UsageException">The tables do not fit the layout.</exception>
    public Task PrepareAsync(RowBatch rows, CancellationToken cancellation)
    {
        var wanted = new HashSet<Table>();
        foreach (var filled in TablesWithRows(rows))
        {
            for (var table = filled; table is { IsMadeOnDemand: true }; table = table.Parent)
            {
                wanted.Add(table);
            }
        }

        return PrepareAsync([.. wanted.OrderBy(table => table.Id)], cancellation);
    }

    /// <summary>The targets that the batch has rows for, parents first.</summary>
    /// <exception cref="TablesChangedException">One is not prepared, and its rows must not be left out.</exception>
    public CopyTarget[] TargetsOf(RowBatch rows) =>
        [
            .. TablesWithRows(rows)
                .Select(table => SlotOf(table).Target ?? throw new TablesChangedException(options.Schema)),
        ];

    /// <summary>They are checked again before the next batch that needs them.</summary>
    public void MarkStale(IEnumerable<CopyTarget> targets) =>
        Replace(targets, target => new Slot(target, IsStale: true));

    private IEnumerable<Table> TablesWithRows(RowBatch rows) =>
        rows.Tables.Index().Where(table => table.Item.Buffer.Length > 0).Select(table => catalog[table.Index]);

    private Slot SlotOf(Table table) => _slots.ElementAtOrDefault(table.Id);

    private bool NeedsCheck(Table table) => SlotOf(table) is { Target: null } or { IsStale: true };

    private async Task<List<Table>> FindStoredAsync(CancellationToken cancellation)
    {
        List<Table> onDemand = [.. catalog.Where(table => table.IsMadeOnDemand)];
        if (onDemand.Count == 0)
        {
            return [];
        }

        await using var connection = await database.ConnectAsync(cancellation);
        var names = await connection.QueryAsync(
            StoredNamesQuery,
            [options.Schema],
            row => row.GetString(0),
            cancellation
        );
        return [.. onDemand.IntersectBy(names, table => table.Name)];
    }

    /// <summary>Each group is chosen afresh, so writers pass over the tables that another has seen to.</summary>
    private async Task PrepareAsync(List<Table> onDemand, CancellationToken cancellation)
    {
        while (NextGroup(onDemand) is [_, ..] group)
        {
            await ReconcileAsync(group, cancellation);
        }
    }

    /// <summary>The tables that are wanted from the start change together or not at all.</summary>
    private List<Table> NextGroup(List<Table> onDemand)
    {
        List<Table> fromStart = [.. catalog.Where(table => !table.IsMadeOnDemand)];
        var group = fromStart.Exists(NeedsCheck) ? fromStart : [];
        group.AddRange(onDemand.Where(NeedsCheck).Take(TablesPerTransaction));
        return group;
    }

    private async Task ReconcileAsync(List<Table> tables, CancellationToken cancellation)
    {
        // The catalog may grow meanwhile.
        Table[] allTables = [.. catalog];
        options.Partitioning?.Check(allTables);
        var (targets, changes) = await database.InTransactionAsync(
            (transaction, token) =>
                new SchemaReconciler(transaction.Connection!, options, allTables, tables, token).RunAsync(_isUnderWay),
            cancellation
        );
        foreach (var index in changes.UnfinishedIndexes)
        {
            await index.FinishAsync(database, cancellation);
        }

        // If another writer has looked later and finished first, the next batch finds these stale.
        lock (_replacing)
        {
            var slots = new Slot[catalog.Count];
            _slots.CopyTo(slots, 0);
            targets.ForEach(target => slots[target.Table.Id] = new Slot(target, IsStale: false));
            _slots = slots;
        }

        changes.Notices.ForEach(notice => options.Notify?.Invoke(notice));
    }

    /// <summary>It passes over a target that has been replaced already.</summary>
    private void Replace(IEnumerable<CopyTarget> targets, Func<CopyTarget, Slot> replacement)
    {
        lock (_replacing)
        {
            Slot[] slots = [.. _slots];
            foreach (var target in targets.Where(target => slots[target.Table.Id].Target == target))
            {
                slots[target.Table.Id] = replacement(target);
            }

            _slots = slots;
        }
    }

    private readonly record struct Slot(CopyTarget? Target, bool IsStale);
}
