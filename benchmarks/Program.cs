using System.CommandLine;
using BenchmarkDotNet.Running;
using Ingest.Benchmarks.Decoders;
using Ingest.Benchmarks.Harness;
using Ingest.Benchmarks.Reporting;
using Ingest.Benchmarks.Scenarios;
using Ingest.TestSupport.Workloads;

if (args is ["decoders", .. var decoderArguments])
{
    return BenchmarkRunner
        .Run<DecoderBenchmarks>(DecoderBenchmarks.Configuration, decoderArguments)
        .Reports.All(report => report.Success)
        ? 0
        : 1;
}

var defaults = new BenchOptions();
var names = new Argument<string[]>("ROW")
{
    Description =
        $"Default: all but {string.Join(" and ", Scenario.All.Where(row => row.IsOptional).Select(row => row.Name))}.",
};
names.AcceptOnlyFromAmong([.. Scenario.All.Select(row => row.Name)]);
var records = new Option<int>("--records")
{
    Description = "The records of the largest file; other sizes follow from it.",
    DefaultValueFactory = _ => defaults.RecordCount,
};
var runs = new Option<int>("--runs")
{
    Description = "The runs of each side, of which the median counts.",
    DefaultValueFactory = _ => defaults.RunCount,
};
var soak = new Option<int>("--soak-seconds")
{
    Description = "How long the soak row runs.",
    DefaultValueFactory = _ => (int)defaults.SoakTime.TotalSeconds,
};
var workload = new Option<string>("--workload") { Description = "Only this one of the two." }.AcceptOnlyFromAmong(
    "fixed",
    "tagged"
);
var program = new Option<string>("--program")
{
    Description = "The ingest command to measure.",
    DefaultValueFactory = _ => defaults.Program,
};
var output = new Option<string>("--output") { Description = "A folder for results.md and results.svg." };
foreach (var number in new[] { records, runs, soak })
{
    number.Validators.Add(given =>
    {
        if (given.Tokens is [var token] && int.TryParse(token.Value, out var value) && value < 1)
        {
            given.AddError($"{number.Name} must be at least 1.");
        }
    });
}

var root = new RootCommand(
    "Measures Ingest beside its baselines. 'decoders' instead runs BenchmarkDotNet, and passes on what follows it."
)
{
    names,
    records,
    runs,
    soak,
    workload,
    program,
    output,
};
root.SetAction(async parsed =>
{
    var options = new BenchOptions
    {
        RecordCount = parsed.GetValue(records),
        RunCount = parsed.GetValue(runs),
        SoakTime = TimeSpan.FromSeconds(parsed.GetValue(soak)),
        Workloads = parsed.GetValue(workload) is { } name ? [Workload.Named(name)] : defaults.Workloads,
        Program = Path.GetFullPath(parsed.GetValue(program)!),
        Progress = Console.Error.WriteLine,
    };
    var chosen = parsed.GetValue(names) ?? [];
    await using var server = await TestServer.StartAsync(Bench.ServerSettings);
    await using var bench = new Bench(options, server);
    var results = await bench.RunAsync(
        Scenario.All.Where(row => chosen.Length == 0 ? !row.IsOptional : chosen.Contains(row.Name))
    );
    var page = ResultTable.ToMarkdown(results, await Machine.DescribeAsync(bench));
    Console.Write(page);
    if (parsed.GetValue(output) is { } folder)
    {
        Directory.CreateDirectory(folder);
        await File.WriteAllTextAsync(Path.Combine(folder, "results.md"), page);
        await File.WriteAllTextAsync(Path.Combine(folder, "results.svg"), ResultChart.ToSvg(results));
    }

    return results.Any(result => result.IsMissed) ? 1 : 0;
});
return await root.Parse(args).InvokeAsync();
