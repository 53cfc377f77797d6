using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Errors;
using Ingest.Sinks.Fitting;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Partitions;
using Ingest.Sinks.Schema;
using Ingest.Sinks.Statements;
using Ingest.Sinks.StoredTables;
using Npgsql;

namespace Ingest.Sinks.Reconciling;

/// <summary>Changes a schema's tables in the connection's transaction, and remembers what it did.</summary>
internal sealed class SchemaChanges(NpgsqlConnection connection, string schema, CancellationToken cancellation)
{
    private const string SchemaExistsQuery = "select exists (select from pg_namespace where nspname = $1)";

    /// <summary>Sentences for the user, to tell once the transaction is committed.</summary>
    public List<string> Notices { get; } = [];

    /// <summary>The indexes that were only begun, to finish once the transaction is committed.</summary>
    public List<PartitionedIndex> UnfinishedIndexes { get; } = [];

    public static UsageException DoesNotFit(string schema, params IEnumerable<string> problems)
    {
        var list = string.Join("\n  - ", problems);
        var forget = $"ingest forget --schema {Shell.Quote(schema)} --drop-tables";
        return new UsageException(
            $"""
            The tables in schema '{schema}' do not fit the layout, and were left as they are.
              - {list}
            Or load into new tables with --schema NAME, or start afresh with: {forget}
            """
        );
    }

    public async Task CreateSchemaAsync()
    {
        // Even with IF NOT EXISTS, creating a schema takes a privilege that the role may not have been given.
        if (!await connection.ScalarAsync<bool>(SchemaExistsQuery, [schema], cancellation))
        {
            await connection.ExecuteAsync(Ddl.CreateSchema(schema), [], cancellation);
        }
    }

    public Task CreateTableAsync(TableOptions options, Table table) =>
        ExecuteAsync(Ddl.CreateTable(options, table), $"{schema}.{table.Name} cannot be created");

    /// <summary>Widens and adds the columns that the comparison asks for.</summary>
    public async Task AlterAsync(TableComparison table)
    {
        if (table.Widenings.Count > 0)
        {
            await WidenAsync(table);
        }

        foreach (var (name, column) in table.Additions)
        {
            var statements = Ddl.AddColumn(table.QuotedName, name, column);
            await ExecuteAsync(statements, $"{table.Label} cannot take the column {name}");
            var why = name == column.Name ? "" : $", as the name {column.Name} is taken";
            Notices.Add($"Added the column {table.Label}.{name} ({column.Type}){why}");
        }
    }

    /// <summary>Does nothing if the table has such an index already.</summary>
    public async Task CreateIndexAsync(TableComparison table, string[] columns, bool isNews)
    {
        if (await IndexRequest.ExistsAsync(connection, table.QuotedName, columns, cancellation))
        {
            return;
        }

        var label = $"{table.Label} ({string.Join(", ", columns)})";
        var parts = await TableParts.ListAsync(connection, table.QuotedName, cancellation);
        if (parts.Count > 1)
        {
            var begun = await PartitionedIndex.BeginAsync(connection, schema, table.QuotedName, columns, cancellation);
            UnfinishedIndexes.Add(begun);
        }
        else
        {
            await ExecuteAsync([Ddl.CreateIndex(schema, table.Table, columns)], $"{label} cannot be indexed");
        }

        if (isNews)
        {
            Notices.Add($"Indexed {label}");
        }
    }

    private async Task WidenAsync(TableComparison table)
    {
        var clauses = table.Widenings.Select(wider => $"ALTER {Sql.Name(wider.Column.Name)} TYPE {wider.Type}");
        var statement = $"ALTER TABLE {table.QuotedName} {string.Join(", ", clauses)}";
        var descriptions = table.Widenings.Select(wider =>
            $"{table.Label}.{wider.Column.Name} from {wider.Column.Type} to {wider.Type}"
        );
        var what = string.Join(", ", descriptions);
        if (await TryWidenAsync(table, statement) is { } obstacle)
        {
            throw DoesNotFit(
                schema,
                $"The layout needs to widen {what}, but {obstacle}. "
                    + $"Drop what depends on the column, run this, and make it again: {statement}"
            );
        }

        Notices.Add($"Widened {what}");
    }

    /// <returns>Null, or what stands in the way.</returns>
    private async Task<string?> TryWidenAsync(TableComparison table, string statement)
    {
        string[] columns = [.. table.Widenings.Select(wider => wider.Column.Name)];
        try
        {
            return await DependentViews.RebuildAroundAsync(
                connection,
                table.QuotedName,
                columns,
                statement,
                cancellation
            );
        }
        catch (PostgresException error) when (Failures.IsFinal(error))
        {
            return Failures.Report(error).TrimEnd('.');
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
            throw DoesNotFit(schema, $"{whatFailed}: {Failures.Report(error)}");
        }
    }
}
