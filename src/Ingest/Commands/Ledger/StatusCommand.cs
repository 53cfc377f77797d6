using Ingest.Basics;
using Ingest.Output;
using Ingest.Settings.Groups;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Queries;

namespace Ingest.Commands.Ledger;

internal static class StatusCommand
{
    public static IngestCommand Create()
    {
        var limit = CountOption.Create("--limit", 20, "The most sources to list.");
        return new IngestCommand("status", "Show what has been loaded, and what is waiting or has failed.", context =>
            RunAsync(context, context.Get(limit))
        )
        {
            Options = { limit },
            Settings = [TableSettings.Schema, LayoutSettings.Layout, DatabaseSettings.Group],
            Details =
                "Sources that are unfinished or failed come first, then the newest. "
                + "The view ingest.sources has them all.",
            Examples = ["ingest status", "ingest status --schema tagged --limit 100"],
        };
    }

    private static async Task<ExitCode> RunAsync(CommandContext context, int limit)
    {
        await using var session = await LedgerSession.OpenAsync(context);
        var schemas = session.HasLedger
            ? await session.ReadAsync(
                (connection, token) => SourceQueries.SummariseAsync(connection, session.Schema, token)
            )
            : [];
        if (schemas.Count == 0)
        {
            context.Out.WriteLine(TerminalText.Escape(session.NothingLoaded));
            return ExitCode.Done;
        }

        var workers = await session.ReadAsync(SourceQueries.ListWorkersAsync);
        PrintDatabase(context, session.Database, workers);
        PrintSchemas(context.Out, schemas);
        var tables = await session.ReadAsync(
            (connection, token) => SourceQueries.ListTablesAsync(connection, session.Schema, token)
        );
        PrintTables(context.Out, tables);
        var sources = await session.ReadAsync(
            (connection, token) => SourceQueries.ListAsync(connection, session.Schema, limit + 1, token)
        );
        PrintSources(context.Out, sources.Take(limit));
        if (sources.Count > limit)
        {
            context.Notify("There are more sources; --limit shows them.");
        }

        return ExitCode.Done;
    }

    private static void PrintDatabase(CommandContext context, Database database, List<string> workers)
    {
        var psql = database.IsEmbedded ? DatabaseSettings.PsqlHint(context.Settings) : database.PsqlCommand;
        context.Out.WriteLine(TerminalText.Escape($"Database: {database.Address}"));
        context.Out.WriteLine(TerminalText.Escape($"Open it:  {psql}"));
        if (workers.Count > 0)
        {
            context.Out.WriteLine(TerminalText.Escape("Workers:  " + string.Join(", ", workers)));
        }
    }

    private static void PrintSchemas(TextWriter output, List<SchemaSummary> schemas) =>
        Print(output, ["schema", "sources", "records", "rejected", "last change (UTC)"], schemas.Select(RowOf));

    private static void PrintTables(TextWriter output, List<TableSummary> tables) =>
        Print(output, ["table", "size"], tables.Select(RowOf));

    private static void PrintSources(TextWriter output, IEnumerable<SourceSummary> sources) =>
        Print(output, ["id", "schema", "state", "records", "rejected", "source"], sources.Select(RowOf));

    private static string?[] RowOf(SchemaSummary schema) =>
        [
            schema.Name,
            schema.States,
            $"{schema.Records:N0}",
            Rejected(schema.RejectedBytes),
            $"{schema.UpdatedAt:yyyy-MM-dd HH:mm:ss}",
        ];

    private static string?[] RowOf(TableSummary table) =>
        [$"{table.Schema}.{table.Name}", table.Bytes is { } bytes ? Quantity.Bytes(bytes) : "dropped"];

    private static string?[] RowOf(SourceSummary source) =>
        [
            $"{source.Id}",
            source.Schema,
            source.State,
            $"{source.Records:N0}",
            Rejected(source.RejectedBytes),
            source.Name + Notes(source),
        ];

    private static string Notes(SourceSummary source)
    {
        var notes = new List<string>();
        if (source.Problem is not null)
        {
            notes.Add(source.Problem);
        }
        else if (source.DuplicateOf is { } original)
        {
            notes.Add($"same as source {original}");
        }

        if (source.Lag > 0)
        {
            notes.Add($"{Quantity.Count(source.Lag.Value, "offset")} behind");
        }

        if (source.LostOffsets > 0)
        {
            notes.Add($"{Quantity.Count(source.LostOffsets, "offset")} lost");
        }

        return notes.Count > 0 ? $" ({string.Join("; ", notes)})" : "";
    }

    private static string? Rejected(long bytes) => bytes == 0 ? null : Quantity.Bytes(bytes);

    private static void Print(TextWriter output, string[] headers, IEnumerable<string?[]> rows)
    {
        var table = new TextTable(headers);
        foreach (var row in rows)
        {
            table.Add(row);
        }

        if (table.RowCount > 0)
        {
            output.WriteLine();
            table.WriteTo(output);
        }
    }
}
