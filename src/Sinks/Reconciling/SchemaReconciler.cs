using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Copy;
using Ingest.Sinks.Errors;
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
internal sealed class SchemaReconciler(
    NpgsqlConnection connection,
    TableOptions options,
    IReadOnlyList<Table> tables,
    CancellationToken cancellation
)
{
    private readonly List<IndexRequest> _indexes = IndexRequest.Parse(options.Indexes, tables);

    /// <summary>The options of the tables that were made like their siblings.</summary>
    private readonly Dictionary<Table, TableOptions> _inherited = [];
    private Dictionary<string, KnownTable> _known = [];
    private Dictionary<string, StoredTable> _stored = [];
    private string?[] _signatures = [];
    private bool _hasRows;

    /// <summary>What was done to tables that existed, to tell once it is committed.</summary>
    public List<string> Changes { get; } = [];

    /// <summary>The indexes that were only begun, to finish once this transaction is committed.</summary>
    public List<PartitionedIndex> UnfinishedIndexes { get; } = [];

    /// <param name="isUnderWay">Loading has begun, and each batch has checked the tables that it added to.</param>
    /// <exception cref="UsageException">The tables cannot be made to fit.</exception>
    public async Task<CopyTarget[]> RunAsync(bool isUnderWay)
    {
        await SchemaLock.TakeAsync(connection, options.Schema, cancellation);
        _known = await KnownTable.ReadAsync(connection, options.Schema, cancellation);
        _hasRows = await MissingRows.LedgerCountsRowsAsync(connection, options.Schema, cancellation);
        await ReadCatalogueAsync();
        await CheckRowsAsync(isUnderWay);
        var comparisons = await CompareAsync();
        if (
            comparisons.Count < tables.Count
            || comparisons.Exists(table => table.Additions.Count + table.Widenings.Count > 0)
        )
        {
            await AlterAsync(comparisons);
            await CreateMissingAsync();
            await ReadCatalogueAsync();
            comparisons = await CompareAsync();
        }

        await RememberAsync(comparisons);
        await CreateIndexesAsync(comparisons);
        var targets = new CopyTarget[tables.Count];
        foreach (var table in comparisons)
        {
            var partitions = await PartitionedTable.OpenAsync(connection, options, table, cancellation);
            targets[table.Table.Id] = new CopyTarget(table, _signatures[table.Table.Id], partitions)
            {
                PartitionsPerCopy = table.Stored.IsPartitioned
                    ? await TableParts.CountPerCopyAsync(connection, table.QuotedName, cancellation)
                    : int.MaxValue,
            };
        }

        return targets;
    }

    private async Task CheckRowsAsync(bool isUnderWay)
    {
        var missing = new MissingRows(connection, options.Schema, _known, _stored, cancellation);
        if (!options.AllowsEmptiedTables && _hasRows)
        {
            await missing.CheckTablesAsync(tables, mayAllBeEmpty: isUnderWay || options.LosesRows);
        }
        else if (!options.AllowsEmptiedTables)
        {
            await missing.CheckLedgerAsync(tables);
        }

        var filled = new FilledTables(connection, options.Schema, cancellation);
        await (options.LosesRows ? filled.DropAllNotesAsync() : filled.DropStaleNotesAsync());
        var withKeys = tables.Where(table =>
            _stored.GetValueOrDefault(table.Name)?.Find(Table.SourceIdColumn) is not null
        );
        await filled.CheckAsync(FilledTables.Watched(options, withKeys.Where(table => _known.ContainsKey(table.Name))));
    }

    // Signatures come first: if a table changes between the two reads, the first batch sees that and we come here
    // again.
    private async Task ReadCatalogueAsync()
    {
        _signatures = await TableGuard.ReadSignaturesAsync(
            connection,
            tables.Select(table => Sql.Name(options.Schema, table.Name)),
            cancellation
        );
        _stored = await StoredTable.ReadAsync(
            connection,
            options.Schema,
            tables.Select(table => table.Name).Union(_known.Keys),
            cancellation
        );
    }

    private async Task<List<TableComparison>> CompareAsync()
    {
        var comparisons = new List<TableComparison>();
        foreach (var table in tables.Where(table => _stored.ContainsKey(table.Name)))
        {
            var (stored, known) = (_stored[table.Name], _known.GetValueOrDefault(table.Name));
            var ownColumns = await FindOwnColumnsAsync(table, stored, known);
            comparisons.Add(new TableComparison(OptionsOf(table), table, stored, known, ownColumns, _hasRows));
        }

        var problems = comparisons.SelectMany(table => table.Problems).ToList();
        return problems.Count == 0 ? comparisons : throw DoesNotFit(problems);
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

        foreach (
            var column in table.Columns.Where(column =>
                stored.Find(column.Name) is not null && !known.PathsByColumn.ContainsKey(column.Name)
            )
        )
        {
            var name = Sql.Name(options.Schema, table.Name);
            var hasValue = $"{Sql.Name(column.Name)} is not null";
            if (
                known.PathsByColumn.ContainsValue(column.Path)
                || await TableParts.HasRowAsync(connection, name, hasValue, [], cancellation)
            )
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
            var label = $"{options.Schema}.{table.Table.Name}";
            if (table.Widenings.Count > 0)
            {
                await WidenAsync(table, label);
            }

            foreach (var (name, column) in table.Additions)
            {
                await ExecuteAsync(
                    Ddl.AddColumn(table.QuotedName, name, column),
                    $"{label} cannot take the column {name}"
                );
                Changes.Add(
                    $"Added the column {label}.{name} "
                        + $"({column.Type}){(name == column.Name ? "" : $", as the name {column.Name} is taken")}"
                );
            }
        }

        await RememberAsync(comparisons);
    }

    private async Task WidenAsync(TableComparison table, string label)
    {
        var what = string.Join(
            ", ",
            table.Widenings.Select(widening =>
                $"{label}.{widening.Column.Name} from {widening.Column.Type} to {widening.Type}"
            )
        );
        var statement =
            $"ALTER TABLE {table.QuotedName} "
            + $"{string.Join(", ", table.Widenings.Select(widening => $"ALTER {Sql.Name(widening.Column.Name)} TYPE {widening.Type}"))}";
        string? obstacle;
        try
        {
            obstacle = await DependentViews.RebuildAroundAsync(
                connection,
                table.QuotedName,
                [.. table.Widenings.Select(widening => widening.Column.Name)],
                statement,
                cancellation
            );
        }
        catch (PostgresException error) when (Failures.IsFinal(error))
        {
            obstacle = Failures.Report(error).TrimEnd('.');
        }

        Changes.Add(
            obstacle is null
                ? $"Widened {what}"
                : throw DoesNotFit([
                    $"The layout needs to widen {what}, but {obstacle}. "
                        + $"Drop what depends on the column, run this, and make it again: {statement}",
                ])
        );
    }

    private async Task CreateMissingAsync()
    {
        // Even with IF NOT EXISTS, creating a schema takes a privilege that the role may not have been given.
        if (
            !await connection.ScalarAsync<bool>(
                "select exists (select from pg_namespace where nspname = $1)",
                [options.Schema],
                cancellation
            )
        )
        {
            await connection.ExecuteAsync(Ddl.CreateSchema(options.Schema), [], cancellation);
        }

        foreach (var table in tables.Where(table => !_stored.ContainsKey(table.Name)))
        {
            if (options.FollowsSiblings)
            {
                var siblings = new SiblingOptions(_known, _stored);
                var partitioning = siblings.PartitioningOf(table, options.Partitioning);
                _inherited[table] = options with { Partitioning = partitioning };
                _indexes.AddRange(siblings.IndexesOf(table));
            }

            var statements = Ddl.CreateTable(OptionsOf(table), table);
            await ExecuteAsync(statements, $"{options.Schema}.{table.Name} cannot be created");
            _known.Remove(table.Name);
            if (_hasRows)
            {
                Changes.Add($"Added the table {options.Schema}.{table.Name}");
            }
        }
    }

    private async Task CreateIndexesAsync(List<TableComparison> comparisons)
    {
        foreach (var index in _indexes)
        {
            var table = comparisons[index.Table.Id];
            string[] columns = [.. index.Columns.Select(table.NameOf)];
            if (await IndexRequest.ExistsAsync(connection, table.QuotedName, columns, cancellation))
            {
                continue;
            }

            var label = $"{options.Schema}.{index.Table.Name} ({string.Join(", ", columns)})";
            if ((await TableParts.ListAsync(connection, table.QuotedName, cancellation)).Count > 1)
            {
                UnfinishedIndexes.Add(
                    await PartitionedIndex.BeginAsync(
                        connection,
                        options.Schema,
                        table.QuotedName,
                        columns,
                        cancellation
                    )
                );
            }
            else
            {
                var statement = Ddl.CreateIndex(options.Schema, index.Table, columns);
                await ExecuteAsync([statement], $"{label} cannot be indexed");
            }

            Changes.Add($"Indexed {label}");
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

    private async Task ExecuteAsync(IEnumerable<string> statements, string whatFailed)
    {
        try
        {
            await using var batch = new NpgsqlBatch(connection) { Timeout = 0 };
            foreach (var statement in statements)
            {
                var isComment = statement.StartsWith("COMMENT ");
                var text = isComment ? await connection.FitAsync(statement, cancellation) : statement;
                batch.BatchCommands.Add(new NpgsqlBatchCommand(text));
            }

            await batch.ExecuteNonQueryAsync(cancellation);
        }
        catch (PostgresException error) when (Failures.IsFinal(error))
        {
            throw DoesNotFit([$"{whatFailed}: {Failures.Report(error)}"]);
        }
    }

    private UsageException DoesNotFit(List<string> problems) =>
        new(
            $"""
            The tables in schema '{options.Schema}' do not fit the layout, and were left as they are.
              - {string.Join("\n  - ", problems)}
            Or load into new tables with --schema NAME, or start afresh with: ingest forget --schema {Shell.Quote(
                options.Schema
            )} --drop-tables
            """
        );
}
