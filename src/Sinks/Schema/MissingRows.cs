using Ingest.Parsers;
using Ingest.Parsers.Tables;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Embedded;
using Npgsql;

namespace Ingest.Sinks.Schema;

/// <summary>Notices that rows are gone while the ledger counts them. Their files would be skipped as duplicates, over empty tables.</summary>
internal static class MissingRows
{
    public static Task<bool> LedgerCountsRowsAsync(NpgsqlConnection connection, string schema, CancellationToken cancellation) =>
        connection.ScalarAsync<bool>("select exists (select from ingest.sources where schema_name = $1 and records_loaded > 0)", [schema], cancellation);

    /// <param name="mayAllBeEmpty">Whether it is in order for the same tables to have lost their rows, as under a retention.</param>
    public static async Task CheckAsync(
        NpgsqlConnection connection,
        string schema,
        IReadOnlyList<Table> tables,
        Dictionary<string, KnownTable> known,
        Dictionary<string, StoredTable> stored,
        bool mayAllBeEmpty,
        CancellationToken cancellation)
    {
        async Task<bool> IsEmptyAsync(IEnumerable<string> names) => await connection.ScalarAsync<bool>(
            $"select true {string.Concat(names.Select(name => $"and not exists (select from {Sql.Name(schema, name)}) "))}", [], cancellation);

        var lost = new List<string>();
        foreach (var name in tables.Select(table => table.Name).Where(known.ContainsKey))
        {
            if (!stored.TryGetValue(name, out var table) || (table.TakesRows && table.Oid != known[name].Oid && await IsEmptyAsync([name])))
            {
                lost.Add(name);
            }
        }

        if (lost.Count > 0)
        {
            var again = lost.Exists(stored.ContainsKey) ? " and made again empty" : "";
            throw Explain(schema, $"{string.Join(", ", lost.Select(name => $"{schema}.{name}"))} {(lost.Count == 1 ? "was" : "were")} dropped{again}");
        }

        var recordTables = known.Values.Where(table => table.Kind == TableKind.Record && stored.GetValueOrDefault(table.Name)?.TakesRows == true);
        if (!mayAllBeEmpty && await IsEmptyAsync(recordTables.Select(table => table.Name)))
        {
            throw Explain(schema, "its tables are empty");
        }
    }

    private static UsageException Explain(string schema, string what) => new($"""
        The ledger remembers records loaded into schema '{schema}', but {what}. Their files would be skipped as already loaded.
        To load them anew, first run: ingest forget --schema {Shell.Quote(schema)}
        To go on with only new input, add --allow-emptied-tables.
        """);
}
