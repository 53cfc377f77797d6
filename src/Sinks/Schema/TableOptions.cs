using System.Text;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Sinks.Schema;

/// <summary>Where a layout's tables are, and what they have beyond its columns.</summary>
/// <param name="Schema"><c>--schema</c>, or else the layout's id.</param>
internal sealed record TableOptions(string Schema)
{
    public const int MaxNameBytes = 63;

    /// <exception cref="UsageException">The name cannot be used.</exception>
    public string Schema { get; } = CheckSchema(Schema);

    public Partitioning? Partitioning { get; init; }

    /// <summary><c>--index</c>: each is <c>[TABLE.]COLUMN[,COLUMN...]</c>.</summary>
    public IReadOnlyList<string> Indexes { get; init; } = [];

    /// <summary><c>--allow-emptied-tables</c>: go on although rows that the ledger counts are gone.</summary>
    public bool AllowsEmptiedTables { get; init; }

    /// <summary>New tables are partitioned and indexed like the schema's others, unasked.</summary>
    public bool FollowsSiblings { get; init; }

    /// <summary>Rows are removed on purpose, so an empty table is no cause to stop.</summary>
    public bool LosesRows => AllowsEmptiedTables || Partitioning?.Retention is not null;

    /// <summary>Takes a sentence for the user about each change to existing tables.</summary>
    public Action<string>? Notify { get; init; }

    private static string CheckSchema(string name)
    {
        var problem = name switch
        {
            "" => "is empty",
            "ingest" => "is where Ingest keeps its ledger",
            "information_schema" or ['p', 'g', '_', ..] => "is reserved by PostgreSQL",
            _ when name.Any(char.IsControl) => "has a control character in it",
            _ when Encoding.UTF8.GetByteCount(name) > MaxNameBytes =>
                $"is longer than the {MaxNameBytes} bytes that PostgreSQL keeps",
            _ => null,
        };
        return problem is null
            ? name
            : throw new UsageException($"The schema name '{name}' {problem}. Choose another with --schema.");
    }
}
