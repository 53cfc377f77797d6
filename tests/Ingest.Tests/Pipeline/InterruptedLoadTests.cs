using Ingest.Tests.Sources.Files;
using Ingest.TestSupport.Workloads;
using static Ingest.Tests.Sources.Files.FileScenario;

namespace Ingest.Tests.Pipeline;

public sealed class InterruptedLoadTests
{
    private static readonly GeneratedLog Log = Workload.Fixed.Generate(5000);

    /// <summary>The lease outlasts any test, so one that waited for it would fail.</summary>
    private static readonly string[] SmallBatches = ["--batch-size", "40000", "--lease", "1h"];

    [Theory]
    [InlineData(0, "a", "7000")]
    [InlineData(2500, "copy", "1000000")]
    public async Task Killed_load_is_finished_at_once_with_every_record_once(
        int heldRecord,
        string name,
        string batchSize
    )
    {
        await using var scenario = await CreateAsync();
        await KillWithGapAsync(scenario, heldRecord);

        await scenario.LoadAsync(name, Log.Bytes, "--batch-size", batchSize);

        await scenario.VerifyAsync(Log.Answers);
        Assert.Equal([$"{name} loaded 5000"], await scenario.SourcesAsync());
        Assert.Equal(1, await scenario.CountAsync("logs.header"));
        Assert.Equal(
            ["0|200000|5000"],
            await scenario.Database.RowsAsync("select start_offset, end_offset, end_index from ingest.source_ranges")
        );
    }

    [Fact]
    public async Task Other_files_do_not_fill_the_gap_of_a_killed_load()
    {
        await using var scenario = await CreateAsync();
        await KillWithGapAsync(scenario, heldRecord: 2500);

        await scenario.LoadAsync("different", Flipped(Log.Bytes, Log.Boundaries[2500] + 8));
        await scenario.LoadAsync("shorter", Log.Bytes[..Log.Boundaries[4000]]);
        Assert.Contains("shorter waiting 0", await scenario.SourcesAsync());

        (await scenario.LoadAsync(".")).Expect(0);
        Assert.Equal(["a loaded 5000", "different loaded 5000", "shorter duplicate 0"], await scenario.SourcesAsync());
        Assert.Equal(10_000, await scenario.CountAsync("logs.readings"));
    }

    [Fact]
    public async Task Load_that_lost_its_claim_cannot_commit()
    {
        await using var scenario = await CreateAsync();
        await using var gate = await RowGate.CloseAsync(scenario, sequence: 2500);
        scenario.Write("a", Log.Bytes);
        var first = scenario.Ingest.Start(scenario.LoadArguments("a", SmallBatches));
        await gate.AwaitGapAsync(first);

        // Both now have the same batch in an open transaction.
        var second = scenario.Ingest.Start(scenario.LoadArguments("a", SmallBatches));
        await gate.AwaitHeldAsync(second, count: 2);
        await gate.OpenAsync();

        (await first.WaitForExitAsync()).Expect(0);
        (await second.WaitForExitAsync()).Expect(0);
        await scenario.VerifyAsync(Log.Answers);
        Assert.Equal(["a loaded 5000"], await scenario.SourcesAsync());
    }

    [Fact]
    public async Task Small_files_survive_the_loss_of_one_claim_in_their_transaction()
    {
        await using var scenario = await CreateAsync();
        await using var gate = await RowGate.CloseAsync(scenario, sequence: 15);
        var logs = Enumerable
            .Range(0, 3)
            .Select(number => Workload.Fixed.Generate(10, firstIndex: number * 10))
            .ToList();
        foreach (var (index, log) in logs.Index())
        {
            scenario.Write($"{index}", log.Bytes);
        }

        var all = scenario.Ingest.Start(scenario.LoadArguments("."));
        await gate.AwaitHeldAsync(all);

        (await scenario.LoadAsync("2")).Expect(0);
        await gate.OpenAsync();

        Assert.Contains("Loaded 20 records from 2 files", (await all.WaitForExitAsync()).Expect(0).Out);
        await scenario.VerifyAsync([.. logs.Select(log => log.Answers)]);
        Assert.Equal(3, await scenario.CountAsync("logs.header"));
    }

    [Fact]
    public async Task Copies_loaded_at_the_same_moment_into_an_empty_database_are_stored_once()
    {
        await using var scenario = await CreateAsync();
        string[] names = ["a", "a", "b", "c"];
        Array.ForEach(names, name => scenario.Write(name, Log.Bytes));

        var results = await Task.WhenAll(names.Select(name => scenario.LoadAsync(name, SmallBatches)));

        Assert.All(results, result => result.Expect(0));
        await scenario.VerifyAsync(Log.Answers);
        Assert.Equal(1, await scenario.CountAsync("logs.header"));
    }

    [Fact]
    public async Task File_replaced_in_mid_read_does_not_mix_with_what_replaced_it()
    {
        await using var scenario = await CreateAsync();
        await using var gate = await RowGate.CloseAsync(scenario, sequence: 100);
        var other = Workload.Fixed.Generate(5000, seed: 2, firstIndex: 10_000);
        scenario.Write("a", Log.Bytes);
        var load = scenario.Ingest.Start(
            scenario.LoadArguments("a", [.. SmallBatches, "--connections", "1", "--workers", "1"])
        );
        await gate.AwaitHeldAsync(load);

        scenario.Write("b", Log.Bytes);
        scenario.Patch("a", 0, other.Bytes);
        await gate.OpenAsync();

        (await load.WaitForExitAsync()).Expect(0);
        (await scenario.LoadAsync("b")).Expect(0);
        await scenario.VerifyAsync(Log.Answers, other.Answers);
    }

    [Fact]
    public async Task File_that_vanishes_in_mid_read_still_loads_whole()
    {
        await using var scenario = await CreateAsync();
        await using var gate = await RowGate.CloseAsync(scenario, sequence: 100);
        scenario.Write("a", Log.Bytes);
        var load = scenario.Ingest.Start(
            scenario.LoadArguments("a", [.. SmallBatches, "--connections", "1", "--workers", "1"])
        );
        await gate.AwaitHeldAsync(load);

        File.Delete(scenario.PathOf("a"));
        await gate.OpenAsync();

        (await load.WaitForExitAsync()).Expect(0);
        await scenario.VerifyAsync(Log.Answers);
    }

    private static async Task KillWithGapAsync(FileScenario scenario, int heldRecord)
    {
        await using var gate = await RowGate.CloseAsync(scenario, heldRecord);
        scenario.Write("a", Log.Bytes);
        var load = scenario.Ingest.StartProcess(scenario.LoadArguments("a", SmallBatches));
        await gate.AwaitGapAsync(load);
        await load.KillAsync();
        await gate.OpenAsync();
        Assert.Equal(1, await scenario.CountAsync("ingest.sources where state = 'loading' and records_loaded < 5000"));
    }
}
