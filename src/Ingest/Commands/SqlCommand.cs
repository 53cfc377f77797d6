using System.CommandLine;
using System.Diagnostics;
using System.Runtime.InteropServices;
using Ingest.Output;
using Ingest.Output.Results;
using Ingest.Parsers;
using Ingest.Parsers.Language;
using Ingest.Settings;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Queries;

namespace Ingest.Commands;

internal sealed class SqlCommand
{
    private readonly Argument<string?> _query = new("QUERY") { Description = "One or more statements, or - to read them from standard input.", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<string?> _format = new Option<string?>("--format") { Description = "table (the default on a terminal), tsv (the default elsewhere), csv or json.", HelpName = "FORMAT" }
        .OneOf("table", "tsv", "csv", "json");

    private readonly Option<bool> _noHeader = new("--no-header") { Description = "Leave the column names out of tsv and csv." };
    private readonly Option<bool> _hold = new("--hold") { Description = "Keep the embedded server running until Ctrl+C, and print the psql command that opens it." };
    private readonly Option<string?> _exec = new("--exec") { Description = "Run a shell command, such as psql or pg_dump, with the PG* variables set to the embedded server.", HelpName = "COMMAND" };

    public static IngestCommand Create()
    {
        var sql = new SqlCommand();
        return new IngestCommand("sql", "Run SQL and print the result.", sql.RunAsync)
        {
            Arguments = { sql._query },
            Options = { sql._format, sql._noHeader, sql._hold, sql._exec },
            Settings = [DatabaseSettings.Group],
            Details = "Values are printed as PostgreSQL writes them. Several statements run as one transaction.",
            Examples = ["ingest sql \"select * from fixed.readings limit 5\"", "ingest sql \"select * from ingest.sources\" --format json", "ingest sql --exec psql"],
        };
    }

    private static async Task<ExitCode> HoldAsync(CommandContext context)
    {
        await using var database = await context.OpenDatabaseAsync();
        RequireEmbedded(database, "--hold");
        context.Out.WriteLine(database.PsqlCommand);
        context.Out.Flush();
        context.Notify("The server stays up until you press Ctrl+C.");
        await Task.Delay(Timeout.Infinite, context.Stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return ExitCode.Done;
    }

    /// <returns>The shell command's own exit code.</returns>
    private static async Task<ExitCode> ExecuteAsync(CommandContext context, string command)
    {
        await using var database = await Database.OpenAsync(DatabaseSettings.ToOptions(context.Settings, context.Surroundings.Variable, context.Notify), CancellationToken.None);
        RequireEmbedded(database, "--exec");
        var start = new ProcessStartInfo("/bin/sh", ["-c", command]);
        foreach (var (name, value) in database.Embedded!.ClientVariables)
        {
            start.Environment[name] = value;
        }

        // Ctrl+C is the child's: in psql it cancels a query, and must not take the server away.
        using var interrupts = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal => signal.Cancel = true);
        using var child = Process.Start(start)!;
        await child.WaitForExitAsync();
        return (ExitCode)child.ExitCode;
    }

    private static void RequireEmbedded(Database database, string flag)
    {
        if (!database.IsEmbedded)
        {
            throw new UsageException($"{flag} is for the embedded server. This database opens with: {database.PsqlCommand}");
        }
    }

    private static string ReadInput(CommandContext context)
    {
        using var bytes = new MemoryStream();
        context.Surroundings.OpenInput().CopyTo(bytes);
        return SourceText.Decode(bytes.ToArray());
    }

    private Task<ExitCode> RunAsync(CommandContext context) => (context.Get(_query), context.Get(_hold), context.Get(_exec)) switch
    {
        ({ } query, false, null) => QueryAsync(context, query == "-" ? ReadInput(context) : query),
        (null, true, null) => HoldAsync(context),
        (null, false, { } command) => ExecuteAsync(context, command),
        _ => throw new UsageException("Give one of a QUERY, --hold and --exec, as in: ingest sql \"select * from ingest.sources\""),
    };

    private async Task<ExitCode> QueryAsync(CommandContext context, string query)
    {
        if (string.IsNullOrWhiteSpace(query) || query.Contains('\0'))
        {
            throw new UsageException($"The query is {(query.Contains('\0') ? "not text" : "empty")}.");
        }

        var isTerminal = context.Surroundings.OutTerminal is not null;
        IResultWriter results = (context.Get(_format) ?? (isTerminal ? "table" : "tsv")) switch
        {
            "table" => new TableResults(context.Out),
            "json" => new JsonResults(context.Out),
            var format => new SeparatedResults(context.Out, isCsv: format == "csv", hasHeader: !context.Get(_noHeader), isTerminal),
        };

        await using var database = await context.OpenDatabaseAsync();
        var changed = await new RetryPolicy(database) { Wait = TimeSpan.Zero }.RunAsync(
            async token =>
            {
                await using var connection = await database.ConnectAsync(token);
                return await UserQuery.RunAsync(connection, query, results, context.Notify, token);
            },
            context.Stopping);
        if (changed is { } count)
        {
            context.Notify($"{Quantity.Count(count, "row")} changed.");
        }

        return ExitCode.Done;
    }
}
