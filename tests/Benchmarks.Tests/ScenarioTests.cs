using System.Xml.Linq;
using Ingest.Benchmarks.Harness;
using Ingest.Benchmarks.Reporting;
using Ingest.Benchmarks.Scenarios;
using Ingest.TestSupport.Workloads;

namespace Ingest.Benchmarks.Tests;

/// <summary>
/// Skipped work looks fast, so each scenario checks its answers. These run them at a size where only the answers mean
/// anything.
/// </summary>
public sealed class ScenarioTests
{
    private static readonly BenchOptions Tiny = new()
    {
        RecordCount = 400,
        RunCount = 1,
        SoakTime = TimeSpan.FromMilliseconds(300),
        Workloads = [Workload.Tagged],
    };

    public static TheoryData<string> Names =>
        [.. Scenario.All.Select(scenario => scenario.Name).Except(["load", "decode"])];

    [Theory]
    [MemberData(nameof(Names))]
    public async Task Scenario_gets_the_right_answers(string name)
    {
        await using var bench = new Bench(Tiny, await TestServer.Shared);

        var results = await bench.RunAsync(Scenario.All.Where(scenario => scenario.Name == name));

        Assert.NotEmpty(results);
        Assert.All(results, result => Assert.True(double.IsFinite(result.Figure), result.ToString()));
    }

    [Fact]
    public async Task Baselines_give_the_same_rows_as_the_product_and_are_drawn_beside_it()
    {
        await using var bench = new Bench(
            Tiny with
            {
                RecordCount = 10_000,
                Workloads = [Workload.Fixed, Workload.Tagged],
            },
            await TestServer.Shared
        );

        var results = await bench.RunAsync(Scenario.All.Where(scenario => scenario.Name is "load" or "decode"));

        Assert.Matches(
            @"(?s)ingest load .* pre-encoded COPY.* BinaryReader.* hand-written transcoder.*- PostgreSQL \d+",
            ResultTable.ToMarkdown(results, await Machine.DescribeAsync(bench))
        );
        Assert.Equal(
            4,
            XElement
                .Parse(ResultChart.ToSvg(results))
                .Elements()
                .Count(mark => (string?)mark.Attribute("class") == "ours")
        );
    }

    [Fact]
    public async Task Load_with_a_wrong_answer_is_not_timed()
    {
        await using var bench = new Bench(Tiny, await TestServer.Shared);
        var log = bench.File(Workload.Fixed);
        log.Answers.Sum("readings", "millivolts").Add(1);

        Assert.StartsWith(
            "sum(millivolts) of fixed.readings is",
            (await Assert.ThrowsAsync<InvalidDataException>(() => bench.LoadAsync(log))).Message
        );
    }

    [Fact]
    public async Task Sides_take_turns_and_give_their_medians()
    {
        await using var bench = new Bench(Tiny with { RunCount = 3 }, await TestServer.Shared);
        var figures = new Queue<double>([5, 10, 30, 1, 2, 90]);

        var medians = await bench.AlternateAsync(
            () => Task.FromResult(figures.Dequeue()),
            () => Task.FromResult(figures.Dequeue())
        );

        Assert.Equal([2, 30], medians);
    }
}
