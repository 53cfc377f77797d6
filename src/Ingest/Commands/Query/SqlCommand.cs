using System.CommandLine;
using System.Diagnostics;
using System.Runtime.InteropServices;
using Ingest.Basics;
using Ingest.Output;
using Ingest.Output.Results;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using Ingest.Settings.Groups;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Retrying;
using Ingest.Sinks.UserSql;

namespace Ingest.Commands.Query;

internal sealed class SqlCommand
{
    private readonly Argument<string?> _query = new("QUERY")
    {
        Description = "One or more statements, or - to read them from standard input.",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<string?> _format = new Option<string?>("--format")
    {
        Description =
            "table (the default on a terminal), tsv (the default elsewhere), csv, json, "
            + "or excel, a CSV in which text stays text in a spreadsheet.",
        HelpName = "FORMAT",
    }.OneOf("table", "tsv", "csv", "json", "excel");

    private readonly Option<bool> _noHeader = new("--no-header")
    {
        Description = "Leave the column names out of tsv, csv and excel.",
    };

    private readonly Option<bool> _hold = new("--hold")
    {
        Description = "Keep the embedded server running until Ctrl+C, and print the psql command that opens it.",
    };
    private readonly Option<string?> _exec = new("--exec")
    {
        Description =
            "Run a shell command, such as psql or pg_dump, with the PG* variables set to the embedded server.",
        HelpName = "COMMAND",
    };

    public static IngestCommand Create()
    {
        var sql = new SqlCommand();
        return new IngestCommand("sql", "Run SQL and print the result.", sql.RunAsync)
        {
            Arguments = { sql._query },
            Options = { sql._format, sql._noHeader, sql._hold, sql._exec },
            Settings = [DatabaseSettings.Group],
            Details = "Values are printed as PostgreSQL writes them. Several statements run as one transaction.",
            Examples =
            [
                "ingest sql \"select * from fixed.readings limit 5\"",
                "ingest sql \"select * from ingest.sources\" --format json",
                "ingest sql --exec psql",
            ],
        };
    }

    private async Task<ExitCode> HoldAsync(CommandContext context)
    {
        WarnOfOutputFlags(context, _hold);
        await using var database = await context.OpenDatabaseAsync();
        RequireEmbedded(database, "--hold");
        context.Out.WriteLine(database.PsqlCommand);
        context.Out.Flush();
        context.Notify("The server stays up until you press Ctrl+C.");
        var untilStopped = Task.Delay(Timeout.InfiniteTimeSpan, database.Time, context.Stopping);
        await untilStopped.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return ExitCode.Done;
    }

    /// <returns>The shell command's own exit code.</returns>
    private async Task<ExitCode> ExecuteAsync(CommandContext context, string command)
    {
        WarnOfOutputFlags(context, _exec);
        await using var database = await Database.OpenAsync(context.DatabaseOptions, CancellationToken.None);
        RequireEmbedded(database, "--exec");
        var start = new ProcessStartInfo("/bin/sh", ["-c", command]);
        foreach (var (name, value) in context.Surroundings.Variables)
        {
            start.Environment[name] = value;
        }

        database.Embedded!.PrepareClient(start.Environment);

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
            throw new UsageException(
                $"{flag} is for the embedded server. This database opens with: {database.PsqlCommand}"
            );
        }
    }

    private static string ReadInput(CommandContext context)
    {
        using var bytes = new MemoryStream();
        context.Surroundings.OpenInput().CopyTo(bytes);
        return SourceText.Decode(bytes.ToArray());
    }

    private Task<ExitCode> RunAsync(CommandContext context) =>
        (context.Get(_query), context.Get(_hold), context.Get(_exec)) switch
        {
            ({ } query, false, null) => QueryAsync(context, query == "-" ? ReadInput(context) : query),
            (null, true, null) => HoldAsync(context),
            (null, false, { } command) => ExecuteAsync(context, command),
            _ => throw new UsageException(
                "Give one of a QUERY, --hold and --exec, as in: ingest sql \"select * from ingest.sources\""
            ),
        };

    private async Task<ExitCode> QueryAsync(CommandContext context, string query)
    {
        if (string.IsNullOrWhiteSpace(query) || query.Contains('\0'))
        {
            throw new UsageException(query.Contains('\0') ? "The query is not text." : "The query is empty.");
        }

        var results = ChooseWriter(context);
        await using var database = await context.OpenDatabaseAsync();
        var changed = await new RetryPolicy(database) { Wait = TimeSpan.Zero }.RunAsync(
            async token =>
            {
                await using var connection = await database.ConnectAsync(token);
                return await new UserScript(connection, results, context.Notify).RunAsync(query, token);
            },
            context.Stopping
        );
        if (changed is { } count)
        {
            context.Notify($"{Quantity.Count(count, "row")} changed.");
        }

        return ExitCode.Done;
    }

    private IResultWriter ChooseWriter(CommandContext context)
    {
        var isTerminal = context.Surroundings.OutTerminal is not null;
        var hasHeader = !context.Get(_noHeader);
        var format = context.Get(_format) ?? (isTerminal ? "table" : "tsv");
        if (!hasHeader && format is "table" or "json")
        {
            context.Warn($"{_noHeader.Name} has no effect on the format {format}. It is for tsv, csv and excel.");
        }

        return format switch
        {
            "table" => new TableResults(context.Out),
            "json" => new JsonResults(context.Out),
            "excel" => new ExcelResults(context.Out, hasHeader, isTerminal),
            _ => new SeparatedResults(context.Out, isCsv: format == "csv", hasHeader, isTerminal),
        };
    }

    private void WarnOfOutputFlags(CommandContext context, Option mode)
    {
        foreach (var flag in ((Option[])[_format, _noHeader]).Where(context.IsGiven))
        {
            context.Warn($"{flag.Name} has no effect with {mode.Name}. It is for the result of a QUERY.");
        }
    }
}
