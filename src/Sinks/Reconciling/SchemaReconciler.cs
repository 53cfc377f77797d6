using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Copy;
using Ingest.Sinks.Fitting;
using Ingest.Sinks.Ledger.Tables;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Partitions;
using Ingest.Sinks.Schema;
using Ingest.Sinks.Statements;
using Ingest.Sinks.StoredTables;
using Npgsql;

namespace Ingest.Sinks.Reconciling;

/// <summary>Makes a schema fit a layout, within one transaction: all of the changes are made, or none.</summary>
/// <param name="allTables">The layout's tables, which the options speak of.</param>
/// <param name="tables">Those of them to make or check now.</param>
internal sealed class SchemaReconciler(
    NpgsqlConnection connection,
    TableOptions options,
    IReadOnlyList<Table> allTables,
    IReadOnlyList<Table> tables,
    CancellationToken cancellation
)
{
    private readonly SchemaChanges _changes = new(connection, options.Schema, cancellation);
    private readonly List<IndexRequest> _indexes =
    [
        .. IndexRequest.Parse(options.Indexes, allTables).Where(index => tables.Contains(index.Table)),
    ];

    /// <summary>The options of the tables that were made like their siblings.</summary>
    private readonly Dictionary<Table, TableOptions> _inherited = [];

    /// <summary>The tables that are made now, as their first rows have come. That is no news to the user.</summary>
    private readonly HashSet<Table> _madeOnDemand = [];
    private Dictionary<string, KnownTable> _known = [];
    private Dictionary<string, StoredTable> _stored = [];
    private Dictionary<Table, string?> _signatures = [];
    private bool _hasRows;

    /// <param name="isUnderWay">Loading has begun, and each batch has checked the tables that it added to.</param>
    /// <exception cref="UsageException">The tables cannot be made to fit.</exception>
    public async Task<(List<CopyTarget> Targets, SchemaChanges Changes)> RunAsync(bool isUnderWay)
    {
        await SchemaLock.TakeAsync(connection, options.Schema, cancellation);
        _known = await KnownTable.ReadAsync(connection, options.Schema, cancellation);
        _hasRows = await MissingRows.LedgerCountsRowsAsync(connection, options.Schema, cancellation);
        await ReadStoredTablesAsync(others: isUnderWay ? [] : _known.Keys);
        await CheckRowsAsync(isUnderWay);
        var comparisons = await CompareAsync();
        var lacksTables = comparisons.Count < tables.Count;
        if (lacksTables || tables.Count == 0)
        {
            await _changes.CreateSchemaAsync();
        }

        if (lacksTables || comparisons.Exists(table => table.NeedsAltering))
        {
            await AlterAsync(comparisons);
            await CreateMissingAsync();
            await ReadStoredTablesAsync(others: []);
            comparisons = await CompareAsync();
        }

        await RememberAsync(comparisons);
        await CreateIndexesAsync(comparisons);
        return (await OpenTargetsAsync(comparisons), _changes);
    }

    private async Task<List<CopyTarget>> OpenTargetsAsync(List<TableComparison> comparisons)
    {
        var targets = new List<CopyTarget>();
        foreach (var table in comparisons)
        {
            var partitions = await PartitionedTable.OpenAsync(connection, options, table, cancellation);
            var partitionsPerCopy = table.Stored.IsPartitioned
                ? await TableParts.CountPerCopyAsync(connection, table.QuotedName, cancellation)
                : int.MaxValue;
            var signature = _signatures[table.Table];
            targets.Add(new CopyTarget(table, signature, partitions) { PartitionsPerCopy = partitionsPerCopy });
        }

        return targets;
    }

    private async Task CheckRowsAsync(bool isUnderWay)
    {
        var missing = new MissingRows(connection, options.Schema, _known, _stored, cancellation);
        if (!options.AllowsEmptiedTables && _hasRows)
        {
            await missing.CheckTablesAsync(
                isUnderWay ? tables : allTables,
                mayAllBeEmpty: isUnderWay || options.LosesRows
            );
        }
        else if (!options.AllowsEmptiedTables)
        {
            await missing.CheckLedgerAsync(tables);
        }

        var filled = new FilledTables(connection, options.Schema, cancellation);
        await (options.LosesRows ? filled.DropAllNotesAsync() : filled.DropStaleNotesAsync());
        await filled.CheckAsync(FilledTables.Watched(options, tables.Where(IsKnownAndHasSourceIds)));
    }

    private bool IsKnownAndHasSourceIds(Table table) =>
        _known.ContainsKey(table.Name) && _stored.GetValueOrDefault(table.Name)?.Find(Table.SourceIdColumn) is not null;

    // Signatures come first: if a table changes between the two reads, the first batch sees that and we come here
    // again.
    private async Task ReadStoredTablesAsync(IEnumerable<string> others)
    {
        var signatures = await TableGuard.ReadSignaturesAsync(
            connection,
            tables.Select(table => Sql.Name(options.Schema, table.Name)),
            cancellation
        );
        _signatures = tables.Zip(signatures).ToDictionary();
        _stored = await StoredTable.ReadAsync(
            connection,
            options.Schema,
            tables.Select(table => table.Name).Union(others),
            cancellation
        );
    }

    private async Task<List<TableComparison>> CompareAsync()
    {
        var comparisons = new List<TableComparison>();
        foreach (var table in tables.Where(table => _stored.ContainsKey(table.Name)))
        {
            var stored = _stored[table.Name];
            var known = _known.GetValueOrDefault(table.Name);
            var ownColumns = await FindOwnColumnsAsync(table, stored, known);
            comparisons.Add(new TableComparison(OptionsOf(table), table, stored, known, ownColumns, _hasRows));
        }

        var problems = comparisons.SelectMany(table => table.Problems).ToList();
        return problems.Count == 0 ? comparisons : throw SchemaChanges.DoesNotFit(options.Schema, problems);
    }

    /// <summary>
    /// A column that the user added under a new field's name stays the user's if it has values. It is the field's if it
    /// is still empty, as when an administrator adds it beforehand, or if one of ours has gone, as when it is renamed
    /// along with its field.
    /// </summary>
    private async Task<List<string>> FindOwnColumnsAsync(Table table, StoredTable stored, KnownTable? known)
    {
        var own = new List<string>();
        if (known is null || known.Oid != stored.Oid || known.PathsByColumn.Keys.Any(name => stored.Find(name) is null))
        {
            return own;
        }

        var name = Sql.Name(options.Schema, table.Name);
        bool WasAddedByUser(Column column) =>
            stored.Find(column.Name) is not null && !known.PathsByColumn.ContainsKey(column.Name);
        foreach (var column in table.Columns.Where(WasAddedByUser))
        {
            var fieldFillsAnother = known.PathsByColumn.ContainsValue(column.Path);
            var hasValue = $"{Sql.Name(column.Name)} is not null";
            if (fieldFillsAnother || await TableParts.HasRowAsync(connection, name, hasValue, [], cancellation))
            {
                own.Add(column.Name);
            }
        }

        return own;
    }

    private async Task AlterAsync(List<TableComparison> comparisons)
    {
        foreach (var table in comparisons)
        {
            await _changes.AlterAsync(table);
        }

        await RememberAsync(comparisons);
    }

    private async Task CreateMissingAsync()
    {
        SiblingOptions? siblings = null;

        foreach (var table in tables.Where(table => !_stored.ContainsKey(table.Name)))
        {
            // A table that is made on demand gets what it would have got from the run that made the first ones.
            if (options.FollowsSiblings || table.IsMadeOnDemand)
            {
                siblings ??= await SiblingOptions.ReadAsync(connection, options.Schema, _known.Values, cancellation);
                var partitioning = siblings.PartitioningOf(table, options.Partitioning);
                _inherited[table] = options with { Partitioning = partitioning };
                _indexes.AddRange(siblings.IndexesOf(table));
            }

            await _changes.CreateTableAsync(OptionsOf(table), table);
            _known.Remove(table.Name);
            if (table.IsMadeOnDemand)
            {
                _madeOnDemand.Add(table);
            }
            else if (_hasRows)
            {
                _changes.Notices.Add($"Added the table {options.Schema}.{table.Name}");
            }
        }
    }

    private async Task CreateIndexesAsync(List<TableComparison> comparisons)
    {
        var byTable = comparisons.ToDictionary(comparison => comparison.Table);
        foreach (var index in _indexes)
        {
            var table = byTable[index.Table];
            var isNews = !_madeOnDemand.Contains(index.Table);
            await _changes.CreateIndexAsync(table, [.. index.Columns.Select(table.NameOf)], isNews);
        }
    }

    private TableOptions OptionsOf(Table table) => _inherited.GetValueOrDefault(table, options);

    private KnownTable ToKnown(TableComparison table)
    {
        var remembered = _known.GetValueOrDefault(table.Table.Name)?.SharedIndexes ?? [];
        var asked = _indexes
            .Where(index => index.Table == table.Table && index.IsShared)
            .Select(index => string.Join(',', index.Columns.Select(column => column.Name)));
        return table.ToKnown() with { SharedIndexes = [.. remembered.Union(asked)] };
    }

    private async Task RememberAsync(List<TableComparison> comparisons)
    {
        bool IsNews(KnownTable table) => !table.SaysTheSameAs(_known.GetValueOrDefault(table.Name));
        foreach (var table in comparisons.Select(ToKnown).Where(IsNews))
        {
            await table.SaveAsync(connection, options.Schema, cancellation);
            _known[table.Name] = table;
        }
    }
}
