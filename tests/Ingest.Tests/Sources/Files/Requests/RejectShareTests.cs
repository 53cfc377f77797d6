using static Ingest.Tests.Sources.Files.NumberedLog;

namespace Ingest.Tests.Sources.Files.Requests;

public sealed class RejectShareTests
{
    /// <summary>Four records in ten are bad.</summary>
    private static readonly string Doubtful = NumberedLog.Layout.Replace(
        "type: u4",
        "type: u4, valid: {expr: _ % 10 < 6}"
    );

    [Fact]
    public async Task Large_share_of_rejects_draws_a_warning_and_a_little_damage_does_not()
    {
        await using var scenario = await CreateScenarioAsync();
        scenario.UseLayout(Doubtful);
        scenario.Write("wrong", Range(0, 100));
        scenario.Write("damaged", Of([1, 2, 9, 3]));

        Assert.Contains("a large share of it is rejected (40%", (await scenario.LoadAsync("wrong")).Expect(1).Error);
        Assert.DoesNotContain("large share", (await scenario.LoadAsync("damaged")).Expect(1).Error);
    }

    [Fact]
    public async Task Rows_that_the_database_refuses_cast_no_doubt_on_the_layout()
    {
        await using var scenario = await CreateScenarioAsync();
        await scenario.CreateTablesAsync();
        await scenario.Database.ExecuteAsync("alter table logs.records add check (n < 20)");
        scenario.Write("a", Range(0, 40));

        Assert.DoesNotContain("large share", (await scenario.LoadAsync("a")).Expect(1).Error);
    }

    [Fact]
    public async Task File_past_the_limit_fails_with_no_rows_and_check_agrees()
    {
        await using var scenario = await CreateScenarioAsync();
        scenario.UseLayout(Doubtful);

        // Its first batches are clean.
        scenario.Write(
            "a",
            Of([.. Enumerable.Range(0, 20_000).Select(number => 10 * number), .. Enumerable.Range(0, 20_000)])
        );
        var check = await scenario.Ingest.RunAsync(
            "check",
            scenario.PathOf("a"),
            "--layout",
            scenario.Layout,
            "--max-reject-share",
            "0.1"
        );

        Assert.Contains("failed: 20% of its bytes would be rejected", check.Expect(1).Out);
        Assert.Contains(
            "failed: 20% of its bytes",
            (await scenario.LoadAsync("a", "--max-reject-share", "10%")).Expect(1).Error
        );
        Assert.Equal(["a failed 0"], await scenario.SourcesAsync());

        (await scenario.LoadAsync("a", "--max-reject-share", "20%")).Expect(1);
        Assert.Equal(["a loaded 32000"], await scenario.SourcesAsync());
    }

    [Fact]
    public async Task Growing_file_stops_loading_where_it_passes_the_limit()
    {
        await using var scenario = await CreateScenarioAsync();
        scenario.UseLayout(Doubtful);
        await scenario.LoadAsync("a", Range(0, 6), "--max-reject-share", "10%");

        scenario.Write("a", Range(0, 100));

        (await scenario.LoadAsync("a", "--max-reject-share", "10%")).Expect(1);
        await VerifyAsync(scenario, Enumerable.Range(0, 6));
    }
}
