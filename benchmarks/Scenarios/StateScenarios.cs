using Ingest.Benchmarks.Harness;
using Ingest.Benchmarks.Workloads;
using Ingest.TestSupport.Workloads;

namespace Ingest.Benchmarks.Scenarios;

/// <summary>What it costs a layout to remember from record to record.</summary>
internal static class StateScenarios
{
    public static async Task<Result[]> BesideStatelessAsync(Bench bench, Workload probe)
    {
        var withState = await DecoderRuns.StartAsync(bench, probe);
        var without = await DecoderRuns.StartAsync(bench, new ProbeWorkload(hasState: false));
        var seconds = await bench.AlternateAsync(withState.TimeAsync, without.TimeAsync);
        return
        [
            new(
                probe.Name,
                Side.Rate("decoding, one thread", bench.Options.RecordCount, seconds[0]),
                Side.Rate("the same without state", bench.Options.RecordCount, seconds[1]),
                Target.AtLeast(0.6, 0.9)
            ),
        ];
    }

    /// <summary>At the usual size, that is 20 million records beside 2 million.</summary>
    public static Task<Result[]> PeakMemoryAsync(Bench bench, Workload probe) =>
        MemoryScenarios.PeakAsync(bench, probe, recordCount: Math.Max(bench.Options.RecordCount / 3 * 4, 1));
}
