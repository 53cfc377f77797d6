using Ingest.Benchmarks.Harness;
using Ingest.Benchmarks.Workloads;
using Ingest.TestSupport.Workloads;

namespace Ingest.Benchmarks.Scenarios;

/// <summary>What it costs a layout to have thousands of kinds of record.</summary>
internal static class CaseScenarios
{
    private static readonly CasesWorkload Few = new(caseCount: 10);

    public static async Task<Result[]> BesideFewAsync(Bench bench, Workload many)
    {
        var manyLog = bench.File(many);
        var fewLog = bench.File(Few);
        var manyRuns = await DecoderRuns.StartAsync(bench, manyLog);
        var fewRuns = await DecoderRuns.StartAsync(bench, fewLog);
        var seconds = await bench.AlternateAsync(manyRuns.TimeAsync, fewRuns.TimeAsync);
        return
        [
            new(
                many.Name,
                Side.Rate("decoding, one thread", manyLog.RecordCount, seconds[0]),
                Side.Rate("the same with 10 cases", fewLog.RecordCount, seconds[1]),
                Target.AtLeast(0.3)
            ),
            new(many.Name, Side.Seconds("compiling all the cases", manyRuns.FirstSeconds - seconds[0]), null, null),
        ];
    }
}
