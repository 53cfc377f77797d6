using System.IO.Hashing;
using System.Text;
using Ingest.Sinks.Ledger.Tables;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Schema;
using Ingest.Sinks.Statements;
using Ingest.Sinks.StoredTables;

namespace Ingest.Sinks.Fitting;

/// <summary>
/// How an existing table differs from the one that a layout maps to: what can be changed safely, and what cannot.
/// </summary>
internal sealed class TableComparison
{
    private readonly TableOptions _options;
    private readonly KnownTable? _known;

    /// <param name="ownColumns">The user's columns that hold values and have the name of a new field.</param>
    /// <param name="hasRows">
    /// Whether the ledger counts rows in the schema. If it does not, a field may go from the layout.
    /// </param>
    public TableComparison(
        TableOptions options,
        Table table,
        StoredTable stored,
        KnownTable? known,
        IEnumerable<string> ownColumns,
        bool hasRows
    )
    {
        _options = options;
        _known = known;
        Table = table;
        Stored = stored;
        Label = $"{options.Schema}.{table.Name}";
        QuotedName = Sql.Name(options.Schema, table.Name);
        Names = ColumnNaming.Choose(table, FilledColumns(), ownColumns);
        SendAs = new ColumnType?[Names.Length];
        if (!stored.TakesRows)
        {
            Problems.Add($"{Label} is not a table. Rename it, or give the layout's table another name with -table.");
            return;
        }

        if (known is not null && hasRows && (known.Kind, known.ParentName) != (table.Kind, table.Parent?.Name))
        {
            Problems.Add(
                $"{Label} holds the rows of another part of the layout. Give the new part another name with -table."
            );
            return;
        }

        foreach (var (index, column) in table.Columns.Index())
        {
            Compare(index, column);
        }

        CheckUnfilledColumns(hasRows);
        CheckPartitioning();
    }

    public Table Table { get; }

    public StoredTable Stored { get; }

    public string QuotedName { get; }

    /// <summary>The name for messages, with its schema and without quotes.</summary>
    public string Label { get; }

    /// <summary>The stored name of each of the layout's columns.</summary>
    public string[] Names { get; }

    /// <summary>For each of the layout's columns, the stored type if its cells must be encoded again.</summary>
    public ColumnType?[] SendAs { get; }

    public List<(string Name, Column Column)> Additions { get; } = [];

    public List<(StoredColumn Column, ColumnType Type)> Widenings { get; } = [];

    public List<string> Problems { get; } = [];

    public bool NeedsAltering => Additions.Count > 0 || Widenings.Count > 0;

    /// <summary>How partitions are made. A table goes on as it began if the option is left out.</summary>
    public PartitionInterval? Interval =>
        _options.Partitioning?.KeyOf(Table) is null
            ? RememberedInterval
            : _options.Partitioning.Interval ?? RememberedInterval ?? Partitioning.DefaultInterval;

    private PartitionInterval? RememberedInterval => _known?.Oid == Stored.Oid ? _known.Interval : null;

    /// <summary>A hash of the fields' column names, by which the ledger knows a layout that has fitted.</summary>
    private string Shape
    {
        get
        {
            var ofFields = Names.Where((name, index) => !IsOurs(name, Table.Columns[index].Path));
            var names = string.Join(' ', ofFields.Order(StringComparer.Ordinal));
            return XxHash64.HashToUInt64(Encoding.UTF8.GetBytes(names)).ToString("x16");
        }
    }

    public string NameOf(Column column) => Names[Table.Columns.Index().First(pair => pair.Item == column).Index];

    /// <summary>What the ledger should remember once the table fits.</summary>
    public KnownTable ToKnown()
    {
        var paths = FilledColumns();
        foreach (var (name, column) in Names.Zip(Table.Columns))
        {
            paths[name] = column.Path;
        }

        return new KnownTable(
            Table.Name,
            Stored.Oid,
            Table.Kind,
            Table.Parent?.Name,
            paths,
            [.. (_known?.Shapes ?? []).Append(Shape).Distinct()],
            Interval
        );
    }

    /// <summary>
    /// Keys, <c>_raw</c>, <c>payload_error</c> and message columns come and go with the source and its options, not
    /// with the layout's fields.
    /// </summary>
    private static bool IsOurs(string column, string path) => column.StartsWith('_') || path == Table.PayloadErrorPath;

    private bool WasFilledByField(string column) =>
        _known is not null && _known.PathsByColumn.TryGetValue(column, out var path) && !IsOurs(column, path);

    private Dictionary<string, string> FilledColumns() =>
        (_known?.PathsByColumn ?? []).Where(pair => Stored.Find(pair.Key) is not null).ToDictionary();

    private void Compare(int index, Column column)
    {
        var name = Names[index];
        if (Stored.Find(name) is not { } stored)
        {
            Additions.Add((name, column));
        }
        else if (stored.IsGenerated)
        {
            Problems.Add(
                $"{Label}.{name} is a generated column, and the layout fills it. To set it aside: {SetAside(name)}"
            );
        }
        else if (TypeFit.Find(column.Type, stored) is not { } fit)
        {
            Problems.Add(
                $"{Label}.{name} is {stored.Type}, and the layout needs {column.Type}. "
                    + $"To keep the old values beside the new: {SetAside(name)}"
            );
        }
        else if (fit.WidenTo is not null)
        {
            Widenings.Add((stored, fit.WidenTo));
        }
        else
        {
            var isJson = (column.Type.Item ?? column.Type) == ColumnType.Jsonb;
            SendAs[index] = isJson && Stored.RefusesJsonEscapes ? column.Type : fit.SendAs;
        }
    }

    private void CheckUnfilledColumns(bool hasRows)
    {
        // A layout that has fitted before still does: workers are upgraded one at a time, and old files still arrive.
        var keepsFields = hasRows && _known is not null && !_known.Shapes.Contains(Shape);
        foreach (var column in Stored.Columns.ExceptBy(Names, column => column.Name))
        {
            if (column.IsRequired)
            {
                Problems.Add(
                    $"{Label}.{column.Name} is NOT NULL with no default, and the layout does not fill it. "
                        + $"To allow that: ALTER TABLE {QuotedName} ALTER {Sql.Name(column.Name)} DROP NOT NULL"
                );
            }
            else if (keepsFields && WasFilledByField(column.Name))
            {
                Problems.Add(
                    $"{Label}.{column.Name} is no longer in the layout. "
                        + $"If the field has a new name, give the column that name; otherwise: {SetAside(column.Name)}"
                );
            }
        }
    }

    private void CheckPartitioning()
    {
        if (_options.Partitioning?.KeyOf(Table) is { } key && Stored.RangeColumn != NameOf(key))
        {
            var mismatch = Stored.IsPartitioned ? "is partitioned in another way than" : "was made without";
            Problems.Add(
                $"{Label} {mismatch} --partition-by {key.Name}. "
                    + "Leave the option out, or move the rows to a partitioned table as docs/reference/tables.md shows."
            );
        }
    }

    private string SetAside(string column) =>
        $"ALTER TABLE {QuotedName} RENAME {Sql.Name(column)} TO {Sql.Name($"old_{column}")}";
}
