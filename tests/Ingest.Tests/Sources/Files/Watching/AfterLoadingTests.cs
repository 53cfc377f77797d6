using Ingest.TestSupport.Workloads;
using static Ingest.Tests.Sources.Files.FileScenario;

namespace Ingest.Tests.Sources.Files.Watching;

public sealed class AfterLoadingTests
{
    private static readonly GeneratedLog Log = Workload.Fixed.Generate(300);

    [Fact]
    public async Task Files_stay_by_default()
    {
        await using var scenario = await CreateAsync();
        scenario.Write("good", Log.Bytes);
        scenario.Write("bad", With(Log.Bytes, 0, 1));
        var worker = await scenario.WatchAsync();
        await scenario.AwaitSourcesAsync(worker, "bad failed 0", "good loaded 300");
        await scenario.AwaitSettledAsync(worker);

        (await worker.StopAsync()).Expect(0);

        Assert.Equal(["bad", "good"], Names(scenario));
    }

    [Fact]
    public async Task Loaded_and_failed_files_move_to_their_folders_without_overwriting()
    {
        await using var scenario = await CreateAsync();
        scenario.Write("sub/good", Log.Bytes);
        scenario.Write("sub/same", Log.Bytes);
        scenario.Write("bad", With(Log.Bytes, 0, 1));
        scenario.Write("cut.gz", Gzip(Workload.Fixed.Generate(300, seed: 2).Bytes).AsSpan(0, 5000));
        scenario.Write("done/sub/good", [1, 2, 3]);

        var worker = await scenario.WatchAsync(
            "--after",
            "move",
            "--done-dir",
            scenario.PathOf("done"),
            "--failed-dir",
            scenario.PathOf("failed")
        );

        await AwaitNamesAsync(
            scenario,
            worker,
            "done/sub/good",
            "done/sub/good.1",
            "done/sub/same",
            "failed/bad",
            "failed/cut.gz"
        );
        Assert.Equal(Log.Bytes, File.ReadAllBytes(scenario.PathOf("done/sub/good.1")));
        Assert.Equal(4, await scenario.CountAsync("ingest.sources"));
    }

    [Fact]
    public async Task File_is_deleted_only_after_its_last_batch_has_committed()
    {
        await using var scenario = await CreateAsync();
        await using var gate = await RowGate.CloseAsync(scenario, sequence: 150);
        scenario.Write("held", Log.Bytes);
        var worker = await scenario.WatchAsync("--after", "delete", "--batch-size", "5000");
        await gate.AwaitGapAsync(worker);

        scenario.Write("later", Workload.Fixed.Generate(5, seed: 2).Bytes);
        await AwaitNamesAsync(scenario, worker, "held");
        await gate.OpenAsync();

        await AwaitNamesAsync(scenario, worker);
        Assert.Equal(305, await scenario.CountAsync("logs.readings"));
    }

    [Fact]
    public async Task Quiet_file_is_not_deleted_while_its_writer_has_it_open()
    {
        await using var scenario = await CreateAsync();
        using var writer = new FileStream(
            scenario.PathOf("open"),
            FileMode.Create,
            FileAccess.Write,
            FileShare.ReadWrite,
            bufferSize: 0
        );
        writer.Write(Log.Bytes.AsSpan(0, Log.Boundaries[100]));
        var worker = await scenario.WatchAsync("--after", "delete");
        await scenario.AwaitSourcesAsync(worker, "open loaded 100");

        scenario.Write("later", Log.Bytes.AsSpan(0, Log.Boundaries[100]));
        await AwaitNamesAsync(scenario, worker, "open");
        writer.Write(Log.Records(100, 200).Span);
        writer.Close();

        await AwaitNamesAsync(scenario, worker);
        await scenario.VerifyAsync(Log.Answers);
    }

    [Fact]
    public async Task File_whose_rejected_bytes_are_not_all_kept_is_never_deleted()
    {
        await using var scenario = await CreateAsync();
        scenario.Write("kept-whole", [.. Workload.Fixed.Generate(5, seed: 2).Bytes, 1, 2, 3]);
        scenario.Write("kept-in-part", Log.Bytes.AsSpan(..^10));

        var worker = await scenario.WatchAsync("--after", "delete", "--max-reject-size", "8");

        await worker.WaitForLogAsync("Kept .*kept-in-part");
        await AwaitNamesAsync(scenario, worker, "kept-in-part");
    }

    [Fact]
    public async Task Archive_that_is_cut_between_records_is_never_deleted()
    {
        await using var scenario = await CreateAsync();
        scenario.Write("cut.gz", Gzip(Log.Bytes).AsSpan(..^4));

        var worker = await scenario.WatchAsync("--after", "delete", "--failed-dir", scenario.PathOf("failed"));

        await AwaitNamesAsync(scenario, worker, "failed/cut.gz");
        await scenario.VerifyAsync(Log.Answers);
    }

    [Fact]
    public async Task Move_that_a_crash_interrupted_is_finished_without_loading_again()
    {
        await using var scenario = await CreateAsync();
        await scenario.LoadAsync("a", Log.Bytes);
        scenario.Write("done/a", Log.Bytes);

        var worker = await scenario.WatchAsync("--after", "move", "--done-dir", scenario.PathOf("done"));

        await AwaitNamesAsync(scenario, worker, "done/a");
        await scenario.VerifyAsync(Log.Answers);
    }

    [Fact]
    public async Task Done_folder_that_is_named_through_a_link_is_not_watched()
    {
        await using var scenario = await CreateAsync();
        var alias = Directory.CreateSymbolicLink(scenario.PathOf("../alias"), scenario.Inbox).FullName;
        scenario.Write("done/earlier", Workload.Fixed.Generate(5, seed: 2).Bytes);
        scenario.Write("a", Log.Bytes);

        var worker = await scenario.WatchAsync("--after", "move", "--done-dir", $"{alias}/done");

        await AwaitNamesAsync(scenario, worker, "done/a", "done/earlier");
        Assert.Equal(["a loaded 300"], await scenario.SourcesAsync());
    }

    [Theory]
    [InlineData("--after move", "done-dir")]
    [InlineData("--done-dir elsewhere", "'move'")]
    [InlineData("--failed-dir INBOX", "the watched folder itself")]
    public async Task Settings_that_cannot_work_are_wrong_usage(string flags, string advice)
    {
        await using var scenario = await CreateAsync();

        var result = await scenario.Ingest.RunAsync(
            scenario.WatchArguments(flags.Replace("INBOX", scenario.Inbox).Split(' '))
        );

        Assert.Contains(advice, result.Expect(2).Error);
    }

    private static IEnumerable<string> Names(FileScenario scenario) =>
        Directory
            .GetFiles(scenario.Inbox, "*", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(scenario.Inbox, path))
            .Order(StringComparer.Ordinal);

    private static Task AwaitNamesAsync(FileScenario scenario, RunningCommand worker, params string[] names) =>
        worker.WaitUntilAsync(
            () => Task.FromResult(Names(scenario).SequenceEqual(names)),
            $"the folder to hold [{string.Join(", ", names)}]"
        );
}
