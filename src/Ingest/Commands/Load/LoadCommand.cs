using Ingest.Basics;
using Ingest.Pipeline;
using Ingest.Settings.Groups;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Retrying;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files;
using Ingest.Sources.Files.Requests;
using Ingest.Sources.Files.Routing;
using Ingest.Telemetry;

namespace Ingest.Commands.Load;

internal static class LoadCommand
{
    /// <summary>How often a load may start, if the database fails over to an older copy under it.</summary>
    private const int MaxAttempts = 3;

    public static IngestCommand Create()
    {
        const string Summary = "Load files into PostgreSQL, report, and exit.";
        var paths = LoadPaths.CreateArgument();
        return new IngestCommand("load", Summary, context => RunAsync(context, context.Get(paths)))
        {
            Arguments = { paths },
            Settings =
            [
                LayoutSettings.Group,
                LimitSettings.Group,
                InputSettings.Group,
                FileSettings.Group,
                TableSettings.Group,
                PipelineSettings.Group,
                DatabaseSettings.Group,
                LogSettings.Group,
            ],
            Details =
                "Each record is stored once, however often its file is loaded, copied or compressed. "
                + "A load that was interrupted goes on where it stopped. Without --layout, each file's format is "
                + "recognised by its content, and loads into the schema of its name.",
            Examples =
            [
                "ingest load sensor.bin --layout sensor.ksy",
                "ingest load captures/ --include '*.pcap*' --db postgres://ingest@db/logs",
            ],
        };
    }

    private static async Task<ExitCode> RunAsync(CommandContext command, string[] arguments)
    {
        var started = command.Time.GetTimestamp();
        await using var opening = new EarlyConnection(command);
        var plan = command.HasLayout ? command.CreatePlan() : Unrecognised.Plan;
        var files = LoadPaths.Find(arguments, command);
        var recognised = command.HasLayout ? null : Recognise(command, files);

        // Compiling and connecting each take a core for a while.
        var compiling = Task.Run(recognised is null ? plan.Prepare : recognised.Prepare, command.Stopping);
        var database = await opening.OpenAsync();
        var context = await OpenAsync(command, plan, database);
        await compiling;

        for (var attempt = 1; ; attempt++)
        {
            try
            {
                var summary = await LoadAsync(command, context, files, recognised);
                return summary.Print(command.Time.GetElapsedTime(started));
            }
            catch (LedgerWentBackException) when (attempt < MaxAttempts && files.Requests.TrueForAll(CanBeReadAgain))
            {
                command.Notify("The ledger has gone back to an older copy of the database, so the load starts again.");
                context = await OpenAsync(command, plan, database);
            }
        }
    }

    private static RecognisedFiles Recognise(CommandContext command, LoadPaths files)
    {
        var recognised = new RecognisedFiles(command, command.Settings, files.Requests);
        recognised.Tell();
        if (recognised.Formats.Count > 1 && command.Settings.IsGiven(TableSettings.Schema))
        {
            throw command.Settings.Mistake(
                TableSettings.Schema,
                $"a schema holds one format, and these files have {recognised.Formats.Count}. Leave it out, so that "
                    + "each format gets the schema of its name, or pick the files of one format with --include."
            );
        }

        return recognised;
    }

    private static bool CanBeReadAgain(FileRequest file) => file.Store.StatusOf(file.Path) is { CanSeek: true };

    private static async Task<LoadSummary> LoadAsync(
        CommandContext command,
        PipelineContext context,
        LoadPaths files,
        RecognisedFiles? recognised
    )
    {
        var stopping = command.Stopping;
        var summary = new LoadSummary(command, context, files);
        IEnumerable<PipelineContext> loaded;
        await using (var pipeline = new LoadPipeline(context))
        await using (var progress = new LoadProgress(command, context.Telemetry, files))
        {
            var router = recognised is null ? null : new FormatRouter(pipeline, recognised.Plans, _ => context.Log);
            var passes = new LoadPasses(pipeline, summary, progress, command.Time) { Router = router };
            var requests = recognised?.Requests ?? files.Requests;
            await Blocking.OnThread("framer", () => passes.Run(requests, stopping)).WaitAsync(stopping);
            loaded = router?.Contexts ?? [context];
        }

        foreach (var each in loaded)
        {
            await each.Retry.RunAsync(each.Tables.ExpireAsync, stopping);
        }

        return summary;
    }

    /// <summary>
    /// A server that cannot be reached at the start is most likely the wrong one, so only later outages are waited out.
    /// </summary>
    private static async Task<PipelineContext> OpenAsync(CommandContext command, TablePlan plan, Database database)
    {
        var once = new RetryPolicy(database) { Wait = TimeSpan.Zero };
        var telemetry = new PipelineTelemetry("load", plan.Tables, command.Time);
        var context = await PipelineContext.OpenAsync(
            command.Settings,
            plan,
            once,
            telemetry,
            command.CreateLog(),
            command.Time,
            command.Stopping
        );
        return context with { Retry = context.Retry with { Wait = command.Get(PipelineSettings.Wait) } };
    }
}
