using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Statements;
using Ingest.Sinks.StoredTables;
using Npgsql;

namespace Ingest.Sinks.Ledger.Tables;

/// <summary>
/// Notices that the ledger and the tables disagree. If rows are gone, their files would be skipped as duplicates.
/// If the ledger is gone, they would be stored twice.
/// </summary>
internal sealed class MissingRows(
    NpgsqlConnection connection,
    string schema,
    Dictionary<string, KnownTable> known,
    Dictionary<string, StoredTable> stored,
    CancellationToken cancellation
)
{
    public static Task<bool> LedgerCountsRowsAsync(
        NpgsqlConnection connection,
        string schema,
        CancellationToken cancellation
    ) =>
        connection.ScalarAsync<bool>(
            "select exists (select from ingest.sources where schema_name = $1 and records_loaded > 0)",
            [schema],
            cancellation
        );

    /// <param name="fate">Such as "dropped".</param>
    public static UsageException Explain(string schema, List<string> tables, string fate)
    {
        var names = string.Join(", ", tables.Select(name => $"{schema}.{name}"));
        var verb = tables.Count == 1 ? "was" : "were";
        return Explain(schema, $"{names} {verb} {fate}");
    }

    /// <summary>For a schema in which the ledger counts records.</summary>
    /// <param name="mayAllBeEmpty">
    /// Whether it is in order for the same tables to have lost their rows, as under a retention.
    /// </param>
    public async Task CheckTablesAsync(IReadOnlyList<Table> tables, bool mayAllBeEmpty)
    {
        var lost = new List<string>();
        foreach (var name in tables.Select(table => table.Name).Where(known.ContainsKey))
        {
            var table = stored.GetValueOrDefault(name);
            var isRemade = table is { TakesRows: true } && table.Oid != known[name].Oid;
            if (table is null || (isRemade && !await HasRowAsync([table], "true")))
            {
                lost.Add(name);
            }
        }

        if (lost.Count > 0)
        {
            throw Explain(schema, lost, lost.Exists(stored.ContainsKey) ? "dropped and made again empty" : "dropped");
        }

        var recordTables = Writable(
            known.Values.Where(table => table.Kind == TableKind.Record).Select(table => table.Name)
        );
        var mayHaveNoRows =
            tables.Any(table => table.HasOmittedSiblings) || recordTables.Exists(table => table.MaySkipRows);
        if (!mayAllBeEmpty && !mayHaveNoRows && recordTables.Count > 0 && !await HasRowAsync(recordTables, "true"))
        {
            throw Explain(schema, "its tables are empty");
        }
    }

    /// <summary>For a schema in which the ledger counts no record.</summary>
    public async Task CheckLedgerAsync(IReadOnlyList<Table> tables)
    {
        var names = tables.Where(table => table.Kind == TableKind.Record).Select(table => table.Name);
        var unknown = Writable(names.Except(known.Keys)).FindAll(table => table.Find(Table.SourceIdColumn) is not null);
        if (await HasRowAsync(unknown, $"{Table.SourceIdColumn} is not null"))
        {
            throw new UsageException(
                $"""
                The tables in schema '{schema}' hold loaded rows, but the ledger knows nothing of them.
                Their files would be stored twice.
                Restore the schema 'ingest' from the same backup as the tables, or empty the tables.
                Or load into others with --schema NAME.
                To go on all the same, add --allow-emptied-tables.
                """
            );
        }
    }

    private static UsageException Explain(string schema, string what) =>
        new(
            $"""
            The ledger remembers records loaded into schema '{schema}', but {what}.
            Their files would be skipped as already loaded.
            To load them anew, first run: ingest forget --schema {Shell.Quote(schema)}
            To go on with only new input, add --allow-emptied-tables.
            """
        );

    private List<StoredTable> Writable(IEnumerable<string> names) =>
        [.. names.Select(stored.GetValueOrDefault).OfType<StoredTable>().Where(table => table.TakesRows)];

    private async Task<bool> HasRowAsync(List<StoredTable> tables, string condition)
    {
        foreach (var table in tables)
        {
            if (await TableParts.HasRowAsync(connection, Sql.Name(schema, table.Name), condition, [], cancellation))
            {
                return true;
            }
        }

        return false;
    }
}
