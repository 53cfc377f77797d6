using Ingest.Parsers.Diagnostics;
using Ingest.Pipeline;
using Ingest.Settings.Groups;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files.Routing;
using Ingest.Sources.Files.Scheduling;
using Ingest.Sources.Files.Watching;
using Ingest.Telemetry;

namespace Ingest.Sources.Files;

/// <summary><c>ingest run --watch</c>: one thread finds files, and another reads them into the pipeline.</summary>
internal sealed class FolderSource(FolderOptions options, TablePlan plan) : ISource
{
    /// <summary>
    /// What is in the pipeline at a stop gets this long to commit. What does not is read again by the next worker.
    /// </summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan ReportInterval = TimeSpan.FromMilliseconds(500);

    private FolderOptions _options = options;
    private IReadOnlyList<FolderPipeline> _workerPipelines = [];
    private string? _competition;

    public TablePlan Plan => plan;

    public string Description => $"the folder {_options.Root}";

    public string Folder => _options.Root;

    /// <summary>Null if the pipeline has a layout.</summary>
    public FolderFormats? Recognising { get; init; }

    public IReadOnlyList<PipelineContext> Formats => Recognising?.Contexts ?? [];

    /// <summary>Tells a worker's folder sources of each other, and of the worker's own files.</summary>
    /// <exception cref="UsageException">One would delete files that another cannot load.</exception>
    public static void Introduce(IEnumerable<PipelineSource> pipelines, IReadOnlyList<string> ownFiles)
    {
        var folders = pipelines
            .Where(each => each.Source is FolderSource)
            .Select(each => (each.Schema, Source: (FolderSource)each.Source))
            .ToList();
        var allOptions = folders.ConvertAll(each => each.Source._options);
        foreach (var (schema, source) in folders)
        {
            source._options = source._options.SharedWith(allOptions, ownFiles);
            if (folders.Exists(other => other.Schema == schema && source.CompetesWith(other.Source)))
            {
                source.NoteCompetition(schema);
            }
        }

        var all = folders.ConvertAll(each => each.Source.AsPipeline(each.Schema));
        folders.ForEach(each => each.Source._workerPipelines = all);
    }

    public async Task RunAsync(PipelineContext context, CancellationToken stopping)
    {
        if (_competition is not null)
        {
            context.Log.PipelinesCompete(_competition);
        }

        while (!await TryWatchAsync(context, stopping)) { }
    }

    /// <returns>False if one format has failed, so that the others must start again without it.</returns>
    private async Task<bool> TryWatchAsync(PipelineContext context, CancellationToken stopping)
    {
        var schedule = new FileSchedule(context.Time);
        using var observer = new FolderObserver(_options, schedule, context.Log, context.Time);
        await using var pipeline = new LoadPipeline(context);
        var setup = new FolderSetup(_options, _workerPipelines, plan => FileSettings.ToOptions(context.Settings, plan))
        {
            Router = Recognising?.CreateRouter(pipeline, _options.Root, stopping),
            AllowsMissingRows = context.Settings.Get(TableSettings.AllowEmptied),
        };
        var watcher = new FolderWatcher(pipeline, setup, schedule);

        // Not disposed: a thread that hangs on a dead network volume outlives this method, and still holds its token.
        var running = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        var watching = Blocking.OnThread("framer", () => watcher.Run(running.Token));
        var observing = Blocking.OnThread("scanner", () => observer.Run(running.Token));
        context.Telemetry.Started();

        var reporting = ReportAsync(context, schedule, observer, running.Token);
        var ended = await Task.WhenAny(pipeline.Failure, watching, observing, reporting);
        _ = running.CancelAsync();
        if (!stopping.IsCancellationRequested)
        {
            var failed = pipeline.Failure.IsFaulted ? pipeline.Failure : ended;
            var culprit = failed == watching ? watcher.Serving : pipeline.FailedContext;
            if (Recognising?.TryBlame(culprit, failed.Exception?.InnerException) == true)
            {
                return false;
            }

            await failed;
        }

        await Task.WhenAll(watching, pipeline.DrainAsync(CancellationToken.None))
            .WaitAsync(Grace, context.Time, CancellationToken.None)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return true;
    }

    private FolderPipeline AsPipeline(string schema) => new(schema, Plan.Layout.Id, _options);

    private bool CompetesWith(FolderSource other) =>
        Plan.Layout.Fingerprint != other.Plan.Layout.Fingerprint && _options.TakesSameFilesAs(other._options);

    /// <summary>Without deleting this may be meant, as each layout may fail on the other's files.</summary>
    private void NoteCompetition(string schema)
    {
        _competition =
            $"Two pipelines load the files of {_options.Root} into the schema {schema}, with different "
            + "layouts. A schema takes each file once, so only one of them would store it. Give each pipeline its own "
            + "schema, or its own files with 'include'.";
        if (_options.After == AfterLoad.Delete)
        {
            throw new UsageException(_competition);
        }
    }

    private async Task ReportAsync(
        PipelineContext context,
        FileSchedule schedule,
        FolderObserver observer,
        CancellationToken cancellation
    )
    {
        var telemetry = context.Telemetry;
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

            await Task.Delay(ReportInterval, context.Time, cancellation);
        }
    }
}
