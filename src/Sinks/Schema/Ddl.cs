using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Statements;

namespace Ingest.Sinks.Schema;

/// <summary>
/// The statements that make a layout's tables. They are bare: each key, default or trigger would slow COPY down.
/// </summary>
internal static class Ddl
{
    /// <summary>What <c>ingest schema</c> prints.</summary>
    /// <exception cref="UsageException">The options name columns that the tables lack.</exception>
    public static string Script(TableOptions options, IReadOnlyList<Table> tables)
    {
        options.Partitioning?.Check(tables);
        var indexes = IndexRequest.Parse(options.Indexes, tables);
        List<string> paragraphs = [Paragraph([CreateSchema(options.Schema)])];
        foreach (var table in tables)
        {
            var statements = CreateTable(options, table).ToList();
            foreach (var index in indexes.Where(index => index.Table == table))
            {
                statements.Add(CreateIndex(options.Schema, table, index.Columns.Select(column => column.Name)));
            }

            paragraphs.Add(Paragraph(statements));
        }

        return string.Join('\n', paragraphs);
    }

    public static string CreateSchema(string schema) => $"CREATE SCHEMA IF NOT EXISTS {Sql.Name(schema)}";

    public static IEnumerable<string> CreateTable(TableOptions options, Table table)
    {
        var name = Sql.Name(options.Schema, table.Name);
        var columns = string.Join(",\n", table.Columns.Select(column => $"    {Sql.Name(column.Name)} {column.Type}"));
        if (options.Partitioning?.KeyOf(table) is { } key)
        {
            yield return $"CREATE TABLE {name} (\n{columns}\n) PARTITION BY RANGE ({Sql.Name(key.Name)})";
            yield return CreateDefaultPartition(options.Schema, table.Name);
        }
        else
        {
            yield return $"CREATE TABLE {name} (\n{columns}\n)";
        }

        if (!string.IsNullOrWhiteSpace(table.Comment))
        {
            yield return $"COMMENT ON TABLE {name} IS {Sql.Literal(table.Comment.Trim())}";
        }

        foreach (var comment in table.Columns.SelectMany(column => Comment(name, column.Name, column.Comment)))
        {
            yield return comment;
        }
    }

    public static string CreateDefaultPartition(string schema, string table)
    {
        var partition = Sql.Name(schema, Partitioning.PartitionName(table, "default"));
        return $"CREATE TABLE {partition} PARTITION OF {Sql.Name(schema, table)} DEFAULT";
    }

    public static string CreateIndex(string schema, Table table, IEnumerable<string> columns) =>
        $"CREATE INDEX ON {Sql.Name(schema, table.Name)} ({Sql.Names(columns)})";

    public static IEnumerable<string> AddColumn(string quotedTable, string name, Column column) =>
        Comment(quotedTable, name, column.Comment)
            .Prepend($"ALTER TABLE {quotedTable} ADD COLUMN {Sql.Name(name)} {column.Type}");

    private static string Paragraph(List<string> statements) =>
        string.Concat(statements.Select(statement => statement + ";\n"));

    private static IEnumerable<string> Comment(string quotedTable, string column, string? text) =>
        string.IsNullOrWhiteSpace(text)
            ? []
            : [$"COMMENT ON COLUMN {quotedTable}.{Sql.Name(column)} IS {Sql.Literal(text.Trim())}"];
}
