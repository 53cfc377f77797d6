using Ingest.TestSupport.Workloads;
using static Ingest.Tests.Sources.Files.FileScenario;

namespace Ingest.Tests.Sources.Files.Watching;

public sealed class SeveralWorkersTests
{
    private static readonly GeneratedLog Log = Workload.Fixed.Generate(5000);
    private static readonly string[] ShortLease = ["--batch-size", "40000", "--lease", "1s"];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Workers_start_together_on_an_empty_database_and_store_copies_once(bool throughPgBouncer)
    {
        await using var scenario = await CreateAsync();
        await using var pooler = throughPgBouncer ? await PgBouncer.StartAsync(scenario.Database) : null;
        var logs = Enumerable.Range(0, 20).Select(seed => Workload.Fixed.Generate(500, seed)).ToList();
        var workers = Enumerable
            .Range(0, 3)
            .Select(_ => scenario.Ingest.Start(scenario.WatchArguments("--db", pooler?.Url ?? scenario.Database.Url)))
            .ToList();
        await Task.WhenAll(workers.Select(worker => worker.WaitForLogAsync("the folder")));
        await scenario.AwaitCountAsync(workers[0], "pg_views where viewname = 'sources'", 1);

        foreach (var (number, log) in logs.Index())
        {
            scenario.Write($"{number}", log.Bytes);
            scenario.Write($"{number}-copy", log.Bytes);
        }

        await scenario.AwaitCountAsync(workers[0], "ingest.files where is_settled", 40);
        Assert.All(await Task.WhenAll(workers.Select(worker => worker.StopAsync())), result => result.Expect(0));
        await scenario.VerifyAsync([.. logs.Select(log => log.Answers)]);
        Assert.Equal(20, await scenario.CountAsync("logs.header"));
    }

    [Fact]
    public async Task Workers_share_the_files_and_leave_a_live_workers_file_alone()
    {
        await using var scenario = await CreateAsync();
        await using var gate = await RowGate.CloseAsync(scenario, sequence: 100);
        scenario.Write("a", Log.Bytes);
        var first = await scenario.WatchAsync("--batch-size", "40000", "--connections", "1", "--lease", "1h");
        await gate.AwaitHeldAsync(first);

        scenario.Write("b", Workload.Fixed.Generate(50, seed: 2).Bytes);
        var second = await scenario.WatchAsync();
        await second.WaitForLogAsync("Loaded 50 records");
        Assert.Equal(0, await scenario.CountAsync("ingest.source_entries where name like '%/a' and epoch > 0"));

        await gate.OpenAsync();
        await scenario.AwaitSourcesAsync(first, "a loaded 5000", "b loaded 50");
    }

    [Fact]
    public async Task Dead_workers_file_is_taken_over()
    {
        await using var scenario = await CreateAsync();
        await using var gate = await RowGate.CloseAsync(scenario, sequence: 2500);
        scenario.Write("a", Log.Bytes);
        var dead = scenario.Ingest.StartProcess(scenario.WatchArguments(ShortLease));
        await gate.AwaitGapAsync(dead);
        var survivor = await scenario.WatchAsync(ShortLease);

        await dead.KillAsync();
        await gate.OpenAsync();

        await scenario.AwaitSourcesAsync(survivor, "a loaded 5000");
        await scenario.VerifyAsync(Log.Answers);
    }

    /// <summary>
    /// A unique index makes the frozen worker's open transaction block whoever writes the same records. If writers
    /// take turns for it, the frozen one holds the turn too, and no later batch passes it.
    /// </summary>
    [Theory]
    [InlineData("", false)]
    [InlineData("create unique index on logs.readings (_source_id, _offset)", false)]
    [InlineData("create unique index on logs.readings (sequence)", true)]
    public async Task Frozen_worker_holds_nobody_up_and_cannot_commit_when_it_wakes(string index, bool takesTurns)
    {
        await using var scenario = await CreateAsync();
        await using var gate = await RowGate.CloseAsync(scenario, sequence: 2500);
        await scenario.Database.ExecuteAsync($"select; {index}");
        scenario.Write("a", Log.Bytes);
        var frozen = scenario.Ingest.StartProcess(scenario.WatchArguments([.. ShortLease, "--connections", "2"]));
        await (takesTurns ? gate.AwaitHeldAsync(frozen) : gate.AwaitGapAsync(frozen));
        frozen.Freeze();
        await gate.OpenAsync();

        var other = await scenario.WatchAsync(ShortLease);
        await scenario.AwaitSourcesAsync(other, "a loaded 5000");
        await other.StopAsync();
        frozen.Thaw();

        // It tells of the batches that it did commit once the last has been refused.
        await frozen.WaitForLogAsync("Loaded .* records from");
        await scenario.VerifyAsync(Log.Answers);
        Assert.Equal(["a loaded 5000"], await scenario.SourcesAsync());
    }

    [Fact]
    public async Task Sigterm_under_load_exits_0_and_frees_the_file_at_once()
    {
        await using var scenario = await CreateAsync();
        await using var gate = await RowGate.CloseAsync(scenario, sequence: 2500);
        scenario.Write("a", Log.Bytes);
        var worker = scenario.Ingest.StartProcess(scenario.WatchArguments("--batch-size", "40000", "--lease", "1h"));
        await gate.AwaitHeldAsync(worker);

        (await worker.StopAsync()).Expect(0);
        await gate.OpenAsync();

        await scenario.AwaitSourcesAsync(await scenario.WatchAsync(), "a loaded 5000");
        await scenario.VerifyAsync(Log.Answers);
    }

    [Fact]
    public async Task Fatal_error_exits_non_zero()
    {
        await using var scenario = await CreateAsync();
        scenario.Write("a", Workload.Fixed.Generate(5, seed: 2).Bytes);
        var worker = await scenario.WatchAsync();
        await scenario.AwaitSourcesAsync(worker, "a loaded 5");

        await scenario.Database.ExecuteAsync("alter table logs.readings alter pressure type bigint");
        scenario.Write("b", Log.Bytes);

        Assert.Contains("pressure", (await worker.WaitForExitAsync()).Expect(2).Error);
        Assert.Equal(5, await scenario.CountAsync("logs.readings"));
    }
}
