using Ingest.Pipeline;
using Ingest.Sources.Files;
using Ingest.Sources.Files.Loading;
using Ingest.Sources.Files.Requests;
using Ingest.Sources.Files.Routing;

namespace Ingest.Commands.Load;

/// <summary>
/// Loads the files of one command, in as many passes as it takes for each to have an outcome. A file is asked for
/// again if another worker had it, or if it was replaced while it was read.
/// </summary>
internal sealed class LoadPasses(LoadPipeline pipeline, LoadSummary summary, LoadProgress progress, TimeProvider time)
{
    /// <summary>A file that is replaced this often while it is read is given up.</summary>
    private const int MaxInterruptions = 3;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(200);

    private readonly Lock _lock = new();
    private readonly Dictionary<string, int> _interruptions = [];
    private readonly Dictionary<LoadPipeline, FileLoader> _loaders = [];
    private List<FileRequest> _nextPass = [];

    /// <summary>Null if a layout is given.</summary>
    public FormatRouter? Router { get; init; }

    /// <summary>Blocks until all is stored.</summary>
    public void Run(List<FileRequest> requests, CancellationToken stopping)
    {
        while (requests.Count > 0)
        {
            var admitted = Router?.Admit(requests, stopping) ?? requests;
            foreach (var files in admitted.GroupBy(file => Router?.PipelineOf(file.Recognition!) ?? pipeline))
            {
                LoaderOf(files.Key).Load(files, stopping);
            }

            pipeline.DrainAsync(stopping).Await();
            requests = _nextPass;
            _nextPass = [];
            if (requests.Count > 0)
            {
                Task.Delay(Pause, time, stopping).Await();
            }
        }
    }

    private FileLoader LoaderOf(LoadPipeline target)
    {
        if (!_loaders.TryGetValue(target, out var loader))
        {
            var options = FileSettings.ToOptions(target.Context.Settings, target.Plan) with { TakesOver = true };
            var listener = new LoadListener(OnReport) { OnProgress = (_, input) => progress.Reading(input) };
            loader = new FileLoader(target, options, listener, time);
            _loaders[target] = loader;
        }

        return loader;
    }

    private void OnReport(FileReport report)
    {
        lock (_lock)
        {
            var isRepeated = CountForRepeat(report);
            summary.Add(report, isFinal: !isRepeated);
            if (isRepeated)
            {
                _nextPass.Add(report.Request with { Recognition = null });
            }
            else
            {
                progress.Finished(report);
            }
        }
    }

    /// <summary>Counts an interruption, and says whether the file is to be asked for again.</summary>
    private bool CountForRepeat(FileReport report)
    {
        // A pipe cannot be read a second time.
        if (report.Status is null)
        {
            return false;
        }

        if (report.Result == FileResult.Busy)
        {
            return true;
        }

        if (report.Result != FileResult.Interrupted && !report.WasOverwritten)
        {
            return false;
        }

        _interruptions[report.Path] = _interruptions.GetValueOrDefault(report.Path) + 1;
        return _interruptions[report.Path] < MaxInterruptions;
    }
}
