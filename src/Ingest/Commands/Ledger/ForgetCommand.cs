using System.CommandLine;
using Ingest.Basics;
using Ingest.Output;
using Ingest.Parsers.Diagnostics;
using Ingest.Settings.Groups;
using Ingest.Sinks.Forgetting;
using Ingest.Sinks.Queries;

namespace Ingest.Commands.Ledger;

internal static class ForgetCommand
{
    public static IngestCommand Create()
    {
        var sources = new Argument<string[]>("SOURCE")
        {
            Description = "A source's id, path or name. Without one, all of --schema is forgotten.",
            Arity = ArgumentArity.ZeroOrMore,
        };
        var drop = new Option<bool>("--drop-tables")
        {
            Description = "Drop the schema's tables instead of deleting their rows.",
        };
        var yes = new Option<bool>("--yes", "-y")
        {
            Description = "Do not ask. It is needed where there is no terminal to ask on.",
        };
        return new IngestCommand(
            "forget",
            "Remove what was loaded from a source or into a schema, so that it can be loaded anew.",
            context => RunAsync(context, context.Get(sources), context.Get(drop), context.Get(yes))
        )
        {
            Arguments = { sources },
            Options = { drop, yes },
            Settings = [TableSettings.Schema, LayoutSettings.Layout, PipelineSettings.Wait, DatabaseSettings.Group],
            Details =
                "It first says what it will remove: rows, rejects and ledger entries. "
                + "Files and topics are not touched.",
            Examples = ["ingest forget monday.bin", "ingest forget --schema tagged --drop-tables --yes"],
        };
    }

    private static async Task<ExitCode> RunAsync(
        CommandContext context,
        string[] words,
        bool dropsTables,
        bool isConfirmed
    )
    {
        if (words.Length > 0 && dropsTables)
        {
            throw new UsageException("--drop-tables is for a whole schema. Leave it out, or give only --schema.");
        }

        if (
            words.Length == 0
            && context.Get(TableSettings.Schema) is null
            && context.Get(LayoutSettings.Layout) is null
        )
        {
            throw new UsageException(
                "Name the sources to forget, or a whole schema with --schema NAME. 'ingest status' lists both."
            );
        }

        await using var session = await LedgerSession.OpenAsync(context);
        await session.MigrateAsync();
        var sources = session.HasLedger
            ? await session.FindSourcesAsync(words)
            : throw new UsageException(session.NothingLoaded);
        List<SourceRemoval> jobs =
            sources.Count == 0
                ? [new SourceRemoval(session.Schema!, null, dropsTables)]
                :
                [
                    .. sources
                        .GroupBy(source => source.Schema, source => source.Id)
                        .Select(ids => new SourceRemoval(ids.Key, [.. ids], dropsTables: false)),
                ];
        foreach (var job in jobs)
        {
            var preview = await session.ReadAsync(job.PreviewAsync);
            if (preview is { Sources: 0, Rows: [] })
            {
                throw new UsageException($"{session.NothingLoaded} 'ingest status' lists the schemas.");
            }

            Print(context.Out, job.Schema, preview, sources, dropsTables);
        }

        if (!isConfirmed && !await AskAsync(context))
        {
            context.Notify("Nothing was removed.");
            return ExitCode.Done;
        }

        var hasWorkers = (await session.ReadAsync(SourceQueries.ListWorkersAsync)).Count > 0;
        var retry = session.CreateRetry();
        await retry.RunAsync(
            token =>
                session.Database.InTransactionAsync(
                    async (transaction, _) =>
                    {
                        foreach (var job in jobs)
                        {
                            await job.RunAsync(transaction.Connection!, token);
                        }
                    },
                    token
                ),
            context.Stopping
        );
        foreach (var job in jobs)
        {
            await retry.RunAsync(token => job.FinishAsync(session.Database, token), context.Stopping);
        }

        context.Out.WriteLine("Removed.");
        if (hasWorkers)
        {
            context.Notify(
                "A worker that watches a forgotten file loads it anew when the file changes or is touched, "
                    + "or when the worker restarts."
            );
        }

        return ExitCode.Done;
    }

    private static void Print(
        TextWriter output,
        string schema,
        ForgetPreview preview,
        List<SourceSummary> sources,
        bool dropsTables
    )
    {
        string[] lines =
        [
            $"{Quantity.Count(preview.Sources, "source")} and "
                + $"{Quantity.Count(preview.Rejects, "reject")} in the ledger",
            .. sources
                .Where(source => source.Schema == schema)
                .Select(source => $"  {source.Id}  {source.Name} ({Describe(source)})"),
            .. preview
                .Rows.Where(table => dropsTables || table.Rows > 0)
                .Select(table =>
                    dropsTables
                        ? $"the table {schema}.{table.Table}, with {Quantity.Count(table.Rows, "row")}"
                        : $"{Quantity.Count(table.Rows, "row")} of {schema}.{table.Table}"
                ),
        ];
        output.WriteLine(TerminalText.Escape($"This removes from schema '{schema}':"));
        Array.ForEach(lines, line => output.WriteLine($"  {TerminalText.Escape(line)}"));
        output.Flush();
    }

    /// <summary>Tells apart the sources that one path has held in turn.</summary>
    private static string Describe(SourceSummary source) =>
        source.DuplicateOf is { } original
            ? $"a duplicate: its rows belong to source {original}, and stay"
            : $"{Quantity.Count(source.Records, "record")}, last changed {source.UpdatedAt:yyyy-MM-dd HH:mm:ss} UTC";

    private static async Task<bool> AskAsync(CommandContext context)
    {
        if (!context.Surroundings.IsInputTerminal)
        {
            throw new UsageException("Nothing was removed, as there is no terminal to ask on. Add --yes to go ahead.");
        }

        context.Error.Write("Remove it? [y/N] ");
        var answer = await Task.Run(new StreamReader(context.Surroundings.OpenInput()).ReadLine)
            .WaitAsync(context.Stopping);
        return answer?.Trim().ToLower() is "y" or "yes";
    }
}
