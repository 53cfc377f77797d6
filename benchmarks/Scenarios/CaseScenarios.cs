using Ingest.Benchmarks.Harness;
using Ingest.Benchmarks.Workloads;
using Ingest.TestSupport.Workloads;

namespace Ingest.Benchmarks.Scenarios;

/// <summary>What it costs a layout to have thousands of kinds of record.</summary>
internal static class CaseScenarios
{
    private static readonly CasesWorkload Few = new(caseCount: 10, shapeCount: 10);

    public static async Task<Result[]> BesideFewAsync(Bench bench, Workload workload)
    {
        var many = await DecoderRuns.StartAsync(bench, workload);
        var few = await DecoderRuns.StartAsync(bench, Few);
        var seconds = await bench.AlternateAsync(many.TimeAsync, few.TimeAsync);
        var compiling = Side.Seconds("compiling the cases as they come", many.FirstSeconds - seconds[0]);
        return
        [
            new(
                workload.Name,
                Side.Rate("decoding, one thread", bench.Options.RecordCount, seconds[0]),
                Side.Rate("the same with 10 cases", bench.Options.RecordCount, seconds[1]),
                Target.AtLeast(0.3)
            ),
            new(workload.Name, compiling, Beside: null, Target: null),
        ];
    }
}
