using System.CommandLine;
using Ingest.Basics;
using Ingest.Output;
using Ingest.Parsers.Diagnostics;
using Ingest.Settings.Groups;
using Ingest.Sinks.Forgetting;
using Ingest.Sinks.Queries;
using Ingest.Sinks.Retrying;
using Npgsql;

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
            Description = "Do not ask for confirmation. Scripts need this, as they have no terminal.",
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

        var namesSchema =
            context.Get(TableSettings.Schema) is not null || context.Get(LayoutSettings.Layout) is not null;
        if (words.Length == 0 && !namesSchema)
        {
            throw new UsageException(
                "Name the sources to forget, or a whole schema with --schema NAME. 'ingest status' lists both."
            );
        }

        await using var session = await LedgerSession.OpenAsync(context);
        await session.MigrateAsync();
        var sources = await session.FindSourcesAsync(words);
        var removals = PlanRemovals(session.Schema, sources, dropsTables);
        foreach (var removal in removals)
        {
            var preview = await session.ReadAsync(removal.PreviewAsync);
            if (preview is { Sources: 0, Rows: [] })
            {
                throw new UsageException($"{session.NothingLoaded} 'ingest status' lists the schemas.");
            }

            Print(context.Out, removal.Schema, preview, sources, dropsTables);
        }

        if (!isConfirmed && !await AskAsync(context))
        {
            context.Notify("Nothing was removed.");
            return ExitCode.Done;
        }

        var hasWorkers = (await session.ReadAsync(SourceQueries.ListWorkersAsync)).Count > 0;
        await RemoveAsync(session.CreateRetry(), removals, context.Stopping);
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

    /// <summary>One removal for each schema. With no sources, it is all of the schema that was named.</summary>
    private static List<SourceRemoval> PlanRemovals(string? schema, List<SourceSummary> sources, bool dropsTables)
    {
        if (sources.Count == 0)
        {
            return [new SourceRemoval(schema!, ids: null, dropsTables)];
        }

        var idsBySchema = sources.GroupBy(source => source.Schema, source => source.Id);
        return [.. idsBySchema.Select(ids => new SourceRemoval(ids.Key, [.. ids], dropsTables: false))];
    }

    /// <summary>All schemas share one transaction, so that an obstacle in one leaves all as they were.</summary>
    private static async Task RemoveAsync(
        RetryPolicy retry,
        List<SourceRemoval> removals,
        CancellationToken cancellation
    )
    {
        async Task RunAllAsync(NpgsqlTransaction transaction, CancellationToken token)
        {
            foreach (var removal in removals)
            {
                await removal.RunAsync(transaction.Connection!, token);
            }
        }

        await retry.RunAsync(token => retry.Database.InTransactionAsync(RunAllAsync, token), cancellation);
        foreach (var removal in removals)
        {
            await retry.RunAsync(token => removal.FinishAsync(retry.Database, token), cancellation);
        }
    }

    private static void Print(
        TextWriter output,
        string schema,
        ForgetPreview preview,
        List<SourceSummary> sources,
        bool dropsTables
    )
    {
        void Say(string line) => output.WriteLine(TerminalText.Escape(line));

        Say($"This removes from schema '{schema}':");
        var rejects = Quantity.Count(preview.Rejects, "reject");
        Say($"  {Quantity.Count(preview.Sources, "source")} and {rejects} in the ledger");
        foreach (var source in sources.Where(source => source.Schema == schema))
        {
            Say($"    {source.Id}  {source.Name} ({Describe(source)})");
        }

        foreach (var (table, rowCount) in preview.Rows)
        {
            var rows = Quantity.Count(rowCount, "row");
            if (dropsTables)
            {
                Say($"  the table {schema}.{table}, with {rows}");
            }
            else if (rowCount > 0)
            {
                Say($"  {rows} of {schema}.{table}");
            }
        }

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
