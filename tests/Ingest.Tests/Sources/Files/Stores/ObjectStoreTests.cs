using System.Collections.Concurrent;
using Ingest.Checking;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Planning;
using Ingest.Pipeline;
using Ingest.Sinks.Retrying;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files;
using Ingest.Sources.Files.Filtering;
using Ingest.Sources.Files.Loading;
using Ingest.Sources.Files.Requests;
using Ingest.Sources.Files.Watching;
using Ingest.Telemetry;
using Ingest.Tests.Configuring;
using Microsoft.Extensions.Logging.Abstractions;
using static Ingest.Tests.Sources.Files.NumberedLog;

namespace Ingest.Tests.Sources.Files.Stores;

/// <summary>Loading, identity, watching and checking work on a store that is not the disk.</summary>
public sealed class ObjectStoreTests : IAsyncLifetime
{
    private const string Root = "memory://bucket/logs";

    private readonly MemoryStore _store = new();
    private FileScenario _scenario = null!;
    private TablePlan _plan = null!;

    private FolderOptions Folder =>
        new(_store, Root, QuietTime: TimeSpan.FromMilliseconds(100), ScanInterval: TimeSpan.FromMilliseconds(50));

    public async ValueTask InitializeAsync()
    {
        _scenario = await CreateScenarioAsync();
        _plan = TablePlan.Create(LayoutLoader.Load(_scenario.Layout), new ReadOptions());
    }

    public ValueTask DisposeAsync() => _scenario.DisposeAsync();

    [Fact]
    public async Task Objects_are_known_by_their_content()
    {
        // It is larger than what is kept of a file's start, so most of it comes by ranged reads.
        var log = Range(0, 100_000);

        Assert.Equal(FileResult.Loaded, (await PutAndLoadAsync("a", log)).Result);
        Assert.Equal(FileReport.AlreadyLoaded, (await PutAndLoadAsync("a", log)).Detail);
        Assert.Equal($"a duplicate of {Root}/a", (await PutAndLoadAsync("a.gz", FileScenario.Gzip(log))).Detail);

        // No stored hash ends where this one does, so it must be compared with the object that holds its source.
        Assert.Equal($"a shorter version of {Root}/a", (await PutAndLoadAsync("start", Range(0, 99_999))).Detail);
        Assert.Equal(5, (await PutAndLoadAsync("a", Range(0, 100_005))).Counts.Records);
        await VerifyAsync(_scenario, Enumerable.Range(0, 100_005));
    }

    [Fact]
    public async Task An_object_and_its_downloaded_copy_are_one_source()
    {
        await _scenario.LoadAsync("copy", Range(0, 50));

        var report = await PutAndLoadAsync("a", Range(0, 50));

        Assert.Equal(FileResult.Duplicate, report.Result);
        await VerifyAsync(_scenario, Enumerable.Range(0, 50));
    }

    [Fact]
    public async Task Watched_objects_are_loaded_and_moved()
    {
        _store.Put($"{Root}/a", Range(0, 10));
        _store.Put($"{Root}/day/b", Range(10, 10));
        _store.Put($"{Root}/day/b.part", Range(20, 10));
        _store.Put($"{Root}/day/copy", Range(0, 10));
        var options = Folder with
        {
            After = AfterLoad.Move,
            DoneFolder = $"{Root}/done",
            Filter = new FileFilter { SkippedFolders = [$"{Root}/done"] },
        };
        string[] expected = [$"{Root}/day/b.part", $"{Root}/done/a", $"{Root}/done/day/b", $"{Root}/done/day/copy"];

        await WatchUntilAsync(options, () => Task.FromResult(_store.Paths.SequenceEqual(expected)));

        await VerifyAsync(_scenario, Enumerable.Range(0, 20));
    }

    [Fact]
    public async Task An_object_that_is_replaced_at_the_last_moment_is_loaded_before_it_is_deleted()
    {
        _store.Put($"{Root}/a", Range(0, 10));
        _store.BeforeRetiring = () =>
        {
            _store.BeforeRetiring = null;
            _store.Put($"{Root}/a", Range(10, 10));
        };

        await WatchUntilAsync(Folder with { After = AfterLoad.Delete }, () => Task.FromResult(_store.Paths is []));

        await VerifyAsync(_scenario, Enumerable.Range(0, 20));
    }

    [Fact]
    public async Task An_object_that_cannot_grow_is_read_once_and_needs_no_quiet_time()
    {
        var options = Folder with { QuietTime = TimeSpan.FromDays(1) };
        _store.Put($"{Root}/a", Range(0, 10));
        await WatchUntilAsync(options, () => HasFinishedAsync(objectCount: 1));

        _store.Put($"{Root}/b", Range(10, 10));
        await WatchUntilAsync(options, () => HasFinishedAsync(objectCount: 2));

        Assert.Equal(2, _store.OpenCount);
        await VerifyAsync(_scenario, Enumerable.Range(0, 20));
    }

    [Fact]
    public async Task Objects_are_checked()
    {
        _store.Put($"{Root}/a", [.. Range(0, 10), 1, 2, 3]);
        FileRequest[] requests = [new(_store, $"{Root}/a", IsComplete: true)];
        var checker = new FileChecker(_plan, requests, new FileLoadOptions(), keptRejectCount: 1, TimeProvider.System);

        await checker.RunAsync(workerCount: 1);

        Assert.Equal(10, checker.Files[0].Counts.Records);
        Assert.Equal(10 * RecordBytes, Assert.Single(checker.Tally.FirstRejects).Reject.Key.Offset);
    }

    private async Task<bool> HasFinishedAsync(int objectCount) =>
        await _scenario.CountAsync("ingest.files where is_settled") == objectCount;

    private async Task<FileReport> PutAndLoadAsync(string name, byte[] bytes)
    {
        var request = new FileRequest(_store, $"{Root}/{name}", IsComplete: true);
        _store.Put(request.Path, bytes);
        var reports = new ConcurrentQueue<FileReport>();
        await using var pipeline = new LoadPipeline(await OpenContextAsync());
        var loader = new FileLoader(pipeline, new FileLoadOptions(), new(reports.Enqueue), TimeProvider.System);
        await Blocking.OnThread("loader", () => loader.Load([request], CancellationToken.None));
        await pipeline.DrainAsync(CancellationToken.None);
        return Assert.Single(reports);
    }

    private async Task WatchUntilAsync(FolderOptions options, Func<Task<bool>> condition)
    {
        using var stop = new CancellationTokenSource();
        var watching = new FolderSource(options, _plan).RunAsync(await OpenContextAsync(), stop.Token);
        try
        {
            await Eventually.HoldsAsync(
                async () => watching.IsCompleted || await condition(),
                () => "the worker to finish. The store has: " + string.Join(", ", _store.Paths)
            );
        }
        finally
        {
            await stop.CancelAsync();
            await watching;
        }
    }

    private Task<PipelineContext> OpenContextAsync()
    {
        using var settings = new GivenSettings { Flags = ["--schema", "logs"] };
        return PipelineContext.OpenAsync(
            settings.Read().Chosen,
            _plan,
            new RetryPolicy(_scenario.Database.Database),
            new PipelineTelemetry("test", _plan.Tables, TimeProvider.System),
            NullLogger.Instance,
            TimeProvider.System,
            CancellationToken.None
        );
    }
}
