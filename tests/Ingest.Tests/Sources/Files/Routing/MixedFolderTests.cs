using System.Net;
using Ingest.Tests.Worker;
using static Ingest.Tests.Sources.Files.Routing.SampleLogs;

namespace Ingest.Tests.Sources.Files.Routing;

/// <summary>A worker that watches a folder with no layout.</summary>
public sealed class MixedFolderTests : IAsyncLifetime
{
    private const string Records = "ingest_records_total";
    private const string OfPcap = "pipeline=\"pcap\"";
    private const string OfDlt = "pipeline=\"dlt\"";

    private TestWorker _worker = null!;

    private string Folder => PathOf("in");

    public async ValueTask InitializeAsync()
    {
        _worker = await TestWorker.CreateAsync();
        Directory.CreateDirectory(Folder);
    }

    public ValueTask DisposeAsync() => _worker.DisposeAsync();

    [Fact]
    public async Task Formats_start_with_their_first_file_and_only_what_loaded_is_deleted()
    {
        await WatchAsync("--quiet-time", "200ms", "--after", "delete");
        await _worker.WaitForReadinessAsync(HttpStatusCode.OK);
        Assert.Equal("ready\nfolder: running", (await _worker.GetAsync("/readyz")).Text.Trim());

        _worker.Drop("odd", Unknown);
        _worker.Drop("one", Pcap(5));
        _worker.Drop("two", Compressed.Pack("gzip", Dlt(9)));
        await _worker.WaitForMetricAsync(Records, 5, OfPcap);
        await _worker.WaitForMetricAsync(Records, 9, OfDlt);
        await _worker.WaitForMetricAsync("ingest_files_total", 1, "pipeline=\"folder\"", "outcome=\"failed\"");
        await AwaitFilesAsync("in", "odd");

        await _worker.WaitForReadinessAsync(HttpStatusCode.OK, "dlt: running");
        Assert.Contains("\"format\":\"dlt\"", (await _worker.GetAsync("/status.json")).Text);
        Assert.True(await _worker.MetricAsync("ingest_batch_duration_seconds_count", OfDlt) > 0);
        var log = (await _worker.Command.StopAsync()).Expect(0).Error;
        Assert.Contains("two as dlt.", log);
        Assert.Contains("Records loaded: 14;", log);
    }

    [Fact]
    public async Task File_is_waited_for_until_it_tells_and_followed_when_its_format_changes()
    {
        var capture = Pcap(4);
        var path = _worker.Runner.Folder.Write("in/log", capture.AsSpan(0, 2));
        _worker.Drop("witness", Dlt(1));
        await WatchAsync("--quiet-time", "1h");
        await _worker.WaitForMetricAsync(Records, 1, OfDlt);

        await File.AppendAllBytesAsync(path, capture[2..]);
        await _worker.WaitForMetricAsync(Records, 4, OfPcap);
        _worker.Runner.Folder.Write("in/log", Dlt(6, start: 100));
        await _worker.WaitForMetricAsync(Records, 7, OfDlt);

        Assert.Empty(await _worker.Database.RowsAsync("select from ingest.sources where state = 'failed'"));
        Assert.Equal(0, await _worker.MetricAsync("ingest_rejects_total"));
    }

    [Fact]
    public async Task Unknown_file_goes_with_the_failed_ones()
    {
        _worker.Drop("odd", Unknown);
        _worker.Drop("one", Pcap(5));

        await WatchAsync(
            "--quiet-time=200ms",
            "--after=move",
            "--done-dir",
            PathOf("done"),
            "--failed-dir",
            PathOf("bad")
        );

        await AwaitFilesAsync("bad", "odd");
        await AwaitFilesAsync("done", "one");
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Format_whose_tables_do_not_fit_fails_alone_and_keeps_its_files(bool isUnderWay)
    {
        await WatchAsync("--quiet-time", "200ms", "--after", "delete", "--failed-dir", PathOf("bad"));
        if (isUnderWay)
        {
            _worker.Drop("early", Pcap(2, start: 50));
            await AwaitFilesAsync("in");
        }

        await _worker.Database.ExecuteAsync(
            "drop schema if exists pcap cascade; create schema pcap; create table pcap.packets (_source_id text)"
        );
        _worker.Drop("one", Pcap(5));
        await _worker.WaitForReadinessAsync(HttpStatusCode.ServiceUnavailable, "pcap: failed");
        _worker.Drop("two", Dlt(9));

        await _worker.WaitForMetricAsync(Records, 9, OfDlt);
        await AwaitFilesAsync("in", "one");
        Assert.Contains("error pcap: The pipeline has stopped.", (await _worker.Command.StopAsync()).Expect(2).Error);
    }

    [Fact]
    public async Task Pipeline_with_a_layout_deletes_a_file_only_once_the_recognising_one_has_it()
    {
        await WatchAsync("--quiet-time", "200ms");
        _worker.Drop("odd", Unknown);
        await _worker.Command.WaitForLogAsync("odd failed");
        (await _worker.Command.StopAsync()).Expect(0);
        _worker.Drop("one", Pcap(5));

        string[] deleting = ["--layout", "pcap", "--schema", "copy", "--after", "delete", "--quiet-time", "50ms"];
        await _worker.Runner.Start(["run", "--watch", Folder, .. deleting]).WaitForLogAsync("one stays until");
        await WatchAsync("--quiet-time", "200ms");

        await AwaitFilesAsync("in", "odd");
        Assert.Equal(["5"], await _worker.Database.RowsAsync("select count(*) from pcap.packets"));
    }

    [Fact]
    public async Task Named_pipeline_with_a_schema_takes_the_first_format_and_fails_the_others()
    {
        var settings = _worker.Runner.Folder.Write("ingest.yaml", "pipelines:\n  rig: {watch: in, schema: bench}\n");
        await _worker.FollowAsync(_worker.Runner.Start("run", "--config", settings));

        _worker.Drop("one", Pcap(5));
        await _worker.WaitForMetricAsync(Records, 5, "pipeline=\"rig/pcap\"");
        _worker.Drop("two", Dlt(9));

        await _worker.Command.WaitForLogAsync("two failed: it is in the dlt format, and the schema bench holds pcap");
        Assert.Equal(["5"], await _worker.Database.RowsAsync("select count(*) from bench.packets"));
    }

    private string PathOf(string name) => _worker.Runner.Folder.PathOf(name);

    private Task WatchAsync(params string[] flags) =>
        _worker.FollowAsync(_worker.Runner.Start(["run", "--watch", Folder, .. flags]));

    private Task AwaitFilesAsync(string folder, params string[] names)
    {
        var directory = Directory.CreateDirectory(PathOf(folder));
        return _worker.Command.WaitUntilAsync(
            () => Task.FromResult(directory.GetFiles().Select(file => file.Name).SequenceEqual(names)),
            $"{folder} to hold only [{string.Join(", ", names)}]"
        );
    }
}
