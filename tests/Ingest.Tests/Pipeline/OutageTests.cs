using Ingest.Tests.Sources.Files;
using Ingest.TestSupport.Workloads;
using static Ingest.Tests.Sources.Files.FileScenario;

namespace Ingest.Tests.Pipeline;

public sealed class OutageTests
{
    private static readonly GeneratedLog Log = Workload.Fixed.Generate(5000);

    [Theory]
    [InlineData(nameof(CommitFault.ReplyLost))]
    [InlineData(nameof(CommitFault.RequestLost))]
    [InlineData(nameof(CommitFault.RequestLate))]
    public async Task Lost_reply_to_commit_is_settled_by_asking_the_ledger(string fault)
    {
        await using var scenario = await CreateAsync();
        await using var proxy = new FaultyProxy(scenario.Database);
        proxy.BreakCommit(Enum.Parse<CommitFault>(fault));
        proxy.BreakCommit(Enum.Parse<CommitFault>(fault));

        var result = await scenario.LoadAsync("a", Log.Bytes, "--db", proxy.Url, "--batch-size", "100000");

        Assert.Equal(2, proxy.StruckCount);
        Assert.Contains("Loaded 5,000 records", result.Out);
        await scenario.VerifyAsync(Log.Answers);
        Assert.Equal(["a loaded 5000"], await scenario.SourcesAsync());
    }

    [Fact]
    public async Task Lost_reply_to_a_claim_does_not_make_a_second_source()
    {
        await using var scenario = await CreateAsync();
        await using var proxy = new FaultyProxy(scenario.Database);
        var worker = await scenario.WatchAsync("--db", proxy.Url, "--lease", "1h");
        await worker.WaitForLogAsync("the folder");

        proxy.BreakCommit(CommitFault.ReplyLost, needsRows: false);
        scenario.Write("a", Log.Bytes);

        await scenario.AwaitSourcesAsync(worker, "a loaded 5000");
        Assert.Equal(1, proxy.StruckCount);
        await scenario.VerifyAsync(Log.Answers);
    }

    [Theory]
    [InlineData("restart")]
    [InlineData("crash")]
    [InlineData("cut connection")]
    public async Task Server_that_goes_away_in_mid_batch_is_waited_out(string outage)
    {
        await using var server = await TestServer.StartAsync();
        await using var scenario = await CreateAsync(server: server);
        await using var gate = await RowGate.CloseAsync(scenario, sequence: 2500);
        scenario.Write("a", Log.Bytes);
        var worker = await scenario.WatchAsync("--batch-size", "40000");
        await gate.AwaitHeldAsync(worker);

        var goingAway = outage switch
        {
            "restart" => server.StopAsync(),
            "crash" => server.CrashAsync(),
            _ => server.CutConnectionsAsync(),
        };
        await goingAway;
        await server.ResumeAsync();

        await scenario.AwaitSourcesAsync(worker, "a loaded 5000");
        await scenario.VerifyAsync(Log.Answers);
    }

    [Fact]
    public async Task Read_only_server_is_waited_out_by_a_worker_and_ends_a_load_after_its_wait()
    {
        await using var server = await TestServer.StartAsync();
        await using var scenario = await CreateAsync(server: server);
        await using var gate = await RowGate.CloseAsync(scenario, sequence: 0);
        scenario.Write("a", Log.Bytes);
        string[] flags = ["--batch-size", "40000", "--connections", "1", "--wait", "200ms", "--lease", "1s"];
        var load = scenario.Ingest.Start(scenario.LoadArguments("a", flags));
        await gate.AwaitHeldAsync(load);

        await server.SetReadOnlyAsync(true);
        await gate.OpenAsync();
        Assert.Contains("read-only", (await load.WaitForExitAsync()).Expect(3).Error);

        var worker = scenario.Ingest.Start(scenario.WatchArguments());
        await worker.WaitForLogAsync("read-only");
        await server.SetReadOnlyAsync(false);
        await scenario.AwaitSourcesAsync(worker, "a loaded 5000");
        await scenario.VerifyAsync(Log.Answers);
    }

    /// <summary>A test cannot fill a disk, so a trigger raises the error that the server gives for one.</summary>
    [Fact]
    public async Task Full_disk_is_waited_out()
    {
        await using var scenario = await CreateAsync();
        var worker = await scenario.WatchAsync();
        await scenario.Database.ExecuteAsync(
            """
            create function logs.fail() returns trigger language plpgsql as $$
                begin raise disk_full using message = 'No space left on device'; end $$;
            create trigger full_disk before insert on logs.readings
                for each row when (new.sequence = 2500) execute function logs.fail();
            """
        );

        scenario.Write("a", Log.Bytes);
        await worker.WaitForLogAsync("No space left");
        await scenario.Database.ExecuteAsync("drop trigger full_disk on logs.readings");

        await scenario.AwaitSourcesAsync(worker, "a loaded 5000");
        await scenario.VerifyAsync(Log.Answers);
    }

    [Fact]
    public async Task Commits_are_durable_though_the_server_default_is_not()
    {
        await using var server = await TestServer.StartAsync(
            "synchronous_commit=off",
            "wal_writer_delay=10s",
            "wal_writer_flush_after=1GB"
        );
        await using var scenario = await CreateAsync(server: server);
        var log = Workload.Fixed.Generate(3);
        await scenario.LoadAsync("a", log.Bytes);

        await server.CrashAsync();
        await server.ResumeAsync();

        Assert.Equal(["a loaded 3"], await scenario.SourcesAsync());
    }
}
