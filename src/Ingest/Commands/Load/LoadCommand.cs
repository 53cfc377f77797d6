using System.CommandLine;
using System.Diagnostics;
using Ingest.Basics;
using Ingest.Pipeline;
using Ingest.Settings.Groups;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Retrying;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files;
using Ingest.Sources.Files.Loading;
using Ingest.Telemetry;

namespace Ingest.Commands.Load;

internal static class LoadCommand
{
    /// <summary>A file that is replaced this often while it is read is given up.</summary>
    private const int MaxInterruptions = 3;

    private static readonly TimeSpan BusyPause = TimeSpan.FromMilliseconds(200);

    public static IngestCommand Create()
    {
        var paths = new Argument<string[]>("FILE|DIR")
        {
            Description = "Files, folders with their subfolders, or - for standard input.",
            Arity = ArgumentArity.OneOrMore,
        };
        return new IngestCommand("load", "Load files into PostgreSQL, report, and exit.", context =>
            RunAsync(context, context.Get(paths))
        )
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
        var (started, stopping) = (Stopwatch.GetTimestamp(), command.Stopping);
        await using var opening = new EarlyConnection(command);
        var plan = command.CreatePlan();
        var files = LoadPaths.Find(arguments, command.FileFilter, command.Notify);

        // Compiling and connecting each take a core for a while.
        var compiling = Task.Run(plan.Prepare, stopping);
        var database = await opening.OpenAsync();
        var context = await OpenAsync(command, plan, database);
        await compiling;

        for (var attempt = 1; ; attempt++)
        {
            try
            {
                return (await LoadAsync(command, context, files)).Print(Stopwatch.GetElapsedTime(started));
            }
            catch (LedgerWentBackException) when (attempt < MaxInterruptions && files.Paths.TrueForAll(CanBeReadAgain))
            {
                command.Notify("The ledger has gone back to an older copy of the database, so the load starts again.");
                context = await OpenAsync(command, plan, database);
            }
        }
    }

    private static bool CanBeReadAgain(string path) =>
        Path.IsPathRooted(path) && FileStatus.Of(path) is { IsRegular: true };

    private static async Task<LoadSummary> LoadAsync(CommandContext command, PipelineContext context, LoadPaths files)
    {
        var (plan, stopping) = (context.Plan, command.Stopping);
        var summary = new LoadSummary(command, context, files);
        await using (var pipeline = new LoadPipeline(context))
        await using (var progress = new LoadProgress(command, context.Telemetry, files))
        {
            var options = FileSettings.ToOptions(command.Settings, plan) with
            {
                TakesOver = true,
                OpenStandardInput = command.Surroundings.OpenInput,
            };
            await Blocking
                .OnThread("framer", () => Load(pipeline, options, files, summary, progress, stopping))
                .WaitAsync(stopping);
        }

        await context.Retry.RunAsync(context.Tables.ExpireAsync, stopping);
        return summary;
    }

    /// <summary>
    /// A server that cannot be reached at the start is most likely the wrong one, so only later outages are waited out.
    /// </summary>
    private static async Task<PipelineContext> OpenAsync(CommandContext command, TablePlan plan, Database database)
    {
        var (once, telemetry) = (
            new RetryPolicy(database) { Wait = TimeSpan.Zero },
            new PipelineTelemetry("load", plan.Tables, command.Time)
        );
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

    /// <summary>Asks again for files that another worker had, until each has an outcome.</summary>
    private static void Load(
        LoadPipeline pipeline,
        FileLoadOptions options,
        LoadPaths files,
        LoadSummary summary,
        LoadProgress progress,
        CancellationToken stopping
    )
    {
        List<FileRequest> again = [];
        Dictionary<string, int> interruptions = [];
        var loader = new FileLoader(pipeline, options, OnReport) { OnProgress = (_, file) => progress.Reading(file) };
        for (
            List<FileRequest> requests = [.. files.Paths.Select(path => new FileRequest(path, IsComplete: true))];
            requests.Count > 0;

        )
        {
            loader.Load(requests, stopping);
            pipeline.DrainAsync(stopping).Await();
            (requests, again) = (again, []);
            if (requests.Count > 0)
            {
                Task.Delay(BusyPause, stopping).Await();
            }
        }

        bool IsReadAgain(FileReport report)
        {
            if (report.Result != FileResult.Interrupted && !report.WasOverwritten)
            {
                return false;
            }

            interruptions[report.Path] = interruptions.GetValueOrDefault(report.Path) + 1;
            return interruptions[report.Path] < MaxInterruptions;
        }

        void OnReport(FileReport report)
        {
            lock (summary)
            {
                // A pipe cannot be read a second time.
                var isRepeated = report.Status is not null && (report.Result == FileResult.Busy || IsReadAgain(report));
                summary.Add(report, isFinal: !isRepeated);
                if (isRepeated)
                {
                    again.Add(report.Request);
                }
                else
                {
                    progress.Finished(report);
                }
            }
        }
    }
}
