using Ingest.Parsers.Decoding;
using Ingest.Parsers.Model;
using Ingest.Pipeline;
using Ingest.Settings;
using Ingest.Telemetry;
using Ingest.Worker;

namespace Ingest.Sources.Files.Watching;

/// <summary><c>ingest run --watch</c>: one thread finds files, and another reads them into the pipeline.</summary>
internal sealed class FolderSource(SettingValues settings, Layout layout) : ISource
{
    /// <summary>What is in the pipeline at a stop gets this long to commit. What does not is read again by the next worker.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan ReportInterval = TimeSpan.FromMilliseconds(500);

    private FolderOptions _options = FolderSettings.ToOptions(settings);
    private IReadOnlyList<FolderPipeline> _workerPipelines = [];

    public LoadPlan Plan { get; } = LoadPlan.Create(layout, LayoutSettings.ToPlanOptions(settings));

    public string Description => $"the folder {_options.Root}";

    /// <summary>Tells a worker's folder sources of each other, and of the files that the worker itself reads and writes.</summary>
    public static void Introduce(IEnumerable<WorkerPipeline> pipelines, IReadOnlyList<string> ownFiles)
    {
        List<(string Schema, FolderSource Source)> folders =
            [.. pipelines.Where(each => each.Source is FolderSource).Select(each => (each.Schema, (FolderSource)each.Source))];
        var allOptions = folders.ConvertAll(each => each.Source._options);
        foreach (var (_, source) in folders)
        {
            source._options = source._options.Beside(allOptions, ownFiles);
        }

        var all = folders.ConvertAll(each => new FolderPipeline(each.Schema, each.Source.Plan.Layout.Id, each.Source._options));
        folders.ForEach(each => each.Source._workerPipelines = all);
    }

    public async Task RunAsync(PipelineContext context, CancellationToken stopping)
    {
        var schedule = new FileSchedule(TimeProvider.System);
        using var observer = new FolderObserver(_options, schedule, context.Log);
        await using var pipeline = new LoadPipeline(context);
        var setup = new FolderSetup(_options, FileSettings.ToOptions(context.Settings, Plan), context.Tables, _workerPipelines);
        var watcher = new FolderWatcher(pipeline, setup, schedule, new FileNews(context.Telemetry, context.Log));

        // Not disposed: a thread that hangs on a dead network volume outlives this method, and still holds its token.
        var running = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        var watching = Blocking.OnThread("framer", () => watcher.Run(running.Token));
        var observing = Blocking.OnThread("scanner", () => observer.Run(running.Token));
        context.Telemetry.Started();

        var ended = await Task.WhenAny(pipeline.Failure, watching, observing, ReportAsync(context.Telemetry, schedule, observer, running.Token));
        _ = running.CancelAsync();
        if (!stopping.IsCancellationRequested)
        {
            await (pipeline.Failure.IsFaulted ? pipeline.Failure : ended);
        }

        await Task.WhenAll(watching, pipeline.DrainAsync(CancellationToken.None)).WaitAsync(Grace, CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task ReportAsync(PipelineTelemetry telemetry, FileSchedule schedule, FolderObserver observer, CancellationToken cancellation)
    {
        while (true)
        {
            telemetry.BacklogFiles = schedule.Backlog;
            if (observer.Problem is null)
            {
                telemetry.Recovered(Dependency.Folder);
                telemetry.Silences.End(Description);
            }
            else
            {
                var message = $"Waiting for the folder {_options.Root}, which cannot be listed.";
                telemetry.WaitingFor(Dependency.Folder, message);
                telemetry.Silences.Begin(Description, SilenceReason.Unreachable, message);
            }

            await Task.Delay(ReportInterval, cancellation);
        }
    }
}
