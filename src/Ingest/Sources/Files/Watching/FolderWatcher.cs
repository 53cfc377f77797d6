using Ingest.Pipeline;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Identity;
using Ingest.Sources.Files.Requests;
using Ingest.Sources.Files.Routing;
using Ingest.Sources.Files.Scheduling;
using Ingest.Sources.Files.Stores;

namespace Ingest.Sources.Files.Watching;

/// <summary>Looks at each file that is due, and hands it to the <see cref="FolderLoader"/> of its layout.</summary>
internal sealed class FolderWatcher(LoadPipeline home, FolderSetup setup, FileSchedule schedule)
{
    private const int MaxFilesPerStep = 2000;

    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(1);

    /// <summary>
    /// A network file system's clock may be behind ours, so a file's age counts as quiet time only beyond this.
    /// </summary>
    private static readonly TimeSpan ClockAllowance = TimeSpan.FromMinutes(5);

    private readonly FolderSharing _sharing = new(setup.Options.Store, home.Destination, setup.WorkerPipelines);
    private readonly Dictionary<LoadPipeline, FolderLoader> _loaders = [];

    /// <summary>Whose loader is at work. After <see cref="Run"/> has thrown, the one that threw, if any.</summary>
    public PipelineContext? Serving { get; private set; }

    /// <summary>Blocks until it is cancelled.</summary>
    public void Run(CancellationToken cancellation)
    {
        using var waking = cancellation.Register(schedule.Wake);
        try
        {
            LoaderOf(home, cancellation);
            while (true)
            {
                _sharing.AnnounceIfDue(schedule.Now, cancellation);
                var due = schedule.Take(MaxFilesPerStep, LongestWait);
                TakeReports(cancellation);
                cancellation.ThrowIfCancellationRequested();
                Step(LookAt(due, cancellation), cancellation);
            }
        }
        finally
        {
            foreach (var loader in _loaders.Values)
            {
                loader.Growth.TellAll();
            }
        }
    }

    private FolderLoader LoaderOf(LoadPipeline pipeline, CancellationToken cancellation)
    {
        if (!_loaders.TryGetValue(pipeline, out var loader))
        {
            loader = new FolderLoader(pipeline, setup, schedule, _sharing);
            _loaders[pipeline] = loader;
            loader.LogOtherLayouts(cancellation);
        }

        return loader;
    }

    /// <summary>Null if the file's format has failed.</summary>
    private LoadPipeline? PipelineOf(PendingFile file) =>
        file.Recognition is { } recognition ? setup.Router!.PipelineOf(recognition) : home;

    private void TakeReports(CancellationToken cancellation)
    {
        foreach (var loader in _loaders.Values)
        {
            Serving = loader.Context;
            loader.TakeReports(cancellation);
        }

        Serving = null;
    }

    /// <summary>Notes each file's present status, and returns those that are still there.</summary>
    private List<PendingFile> LookAt(List<DueFile> due, CancellationToken cancellation)
    {
        List<PendingFile> present = [];
        List<(Guid, Guid?)> givenUp = [];
        foreach (var (file, wasRenamedIn) in due)
        {
            if (setup.Options.Store.StatusOf(file.Path) is { CanSeek: true } status)
            {
                var hasChanged = file.See(status, schedule.Now);
                file.LooksComplete |= wasRenamedIn || !status.CanGrow || (hasChanged && IsOld(status));
                present.Add(file);
                continue;
            }

            if (file.LastReport?.Result == FileResult.Waiting)
            {
                givenUp.Add((_loaders[PipelineOf(file)!].KeyOf(file), file.Status.Version));
            }

            schedule.Forget(file);
        }

        if (givenUp.Count > 0)
        {
            home.Destination.RunBlocking(
                (connection, token) => FileRegistry.ForgetPathsAsync(connection, givenUp, token),
                cancellation
            );
        }

        return present;
    }

    private bool IsOld(ObjectStatus status) =>
        home.Context.Time.GetUtcNow() - status.ChangedAt > setup.Options.QuietTime + ClockAllowance;

    private void Step(List<PendingFile> files, CancellationToken cancellation)
    {
        if (setup.Router is { } router)
        {
            Recognise(router, files.FindAll(file => file.Recognition is null), cancellation);
        }

        // Unrecognised files are counted first, so that the files which load beside them end their streak of failures.
        foreach (var alike in files.GroupBy(PipelineOf).OrderByDescending(alike => alike.Key == home))
        {
            if (alike.Key is not { } pipeline)
            {
                LeaveAlone(alike);
                continue;
            }

            var loader = LoaderOf(pipeline, cancellation);
            Serving = loader.Context;
            loader.Step([.. alike], cancellation);
            loader.TakeReports(cancellation);
            Serving = null;
        }
    }

    private void Recognise(FormatRouter router, List<PendingFile> files, CancellationToken cancellation)
    {
        var admitted = router.Admit(files.Select(_loaders[home].RequestFor), cancellation);
        foreach (var (file, request) in files.Zip(admitted))
        {
            file.Recognition = request.Recognition;
        }
    }

    private void LeaveAlone(IEnumerable<PendingFile> files)
    {
        foreach (var file in files)
        {
            // No reading will show whether it gets another format when it changes.
            file.Recognition = null;
            schedule.Finish(file);
        }
    }
}
