using Ingest.Basics;
using Ingest.Pipeline;
using Ingest.Settings.Groups;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Retrying;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files;
using Ingest.Sources.Files.Requests;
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
                + "A load that was interrupted goes on where it stopped.",
            Examples =
            [
                "ingest load sensor.bin --layout sensor.ksy",
                "ingest load captures/ --layout pcap --include '*.pcap*' --db postgres://ingest@db/logs",
            ],
        };
    }

    private static async Task<ExitCode> RunAsync(CommandContext command, string[] arguments)
    {
        var started = command.Time.GetTimestamp();
        await using var opening = new EarlyConnection(command);
        var plan = command.CreatePlan();
        var files = LoadPaths.Find(arguments, command);

        // Compiling and connecting each take a core for a while.
        var compiling = Task.Run(plan.Prepare, command.Stopping);
        var database = await opening.OpenAsync();
        var context = await OpenAsync(command, plan, database);
        await compiling;

        for (var attempt = 1; ; attempt++)
        {
            try
            {
                var summary = await LoadAsync(command, context, files);
                return summary.Print(command.Time.GetElapsedTime(started));
            }
            catch (LedgerWentBackException) when (attempt < MaxAttempts && files.Requests.TrueForAll(CanBeReadAgain))
            {
                command.Notify("The ledger has gone back to an older copy of the database, so the load starts again.");
                context = await OpenAsync(command, plan, database);
            }
        }
    }

    private static bool CanBeReadAgain(FileRequest file) => file.Store.StatusOf(file.Path) is { CanSeek: true };

    private static async Task<LoadSummary> LoadAsync(CommandContext command, PipelineContext context, LoadPaths files)
    {
        var stopping = command.Stopping;
        var summary = new LoadSummary(command, context, files);
        await using (var pipeline = new LoadPipeline(context))
        await using (var progress = new LoadProgress(command, context.Telemetry, files))
        {
            var options = FileSettings.ToOptions(command.Settings, context.Plan) with { TakesOver = true };
            var passes = new LoadPasses(pipeline, summary, progress, command.Time);
            await Blocking.OnThread("framer", () => passes.Run(files.Requests, options, stopping)).WaitAsync(stopping);
        }

        await context.Retry.RunAsync(context.Tables.ExpireAsync, stopping);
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
