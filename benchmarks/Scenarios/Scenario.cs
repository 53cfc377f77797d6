using Ingest.Benchmarks.Harness;
using Ingest.Benchmarks.Workloads;
using Ingest.TestSupport.Workloads;

namespace Ingest.Benchmarks.Scenarios;

/// <summary>Rows of the table that are measured together, once for each workload.</summary>
internal sealed record Scenario(string Name, Func<Bench, Workload, Task<Result[]>> MeasureAsync)
{
    public static IReadOnlyList<Scenario> All { get; } =
    [
        new("load", LoadScenarios.BesideBaselinesAsync),
        new("decode", DecodeScenarios.BesideTranscoderAsync),
        new("threads", DecodeScenarios.TwoThreadsAsync),
        new("allocation", MemoryScenarios.AllocationAsync),
        new("memory", MemoryScenarios.PeakAsync),
        new("small-files", LoadScenarios.SmallFilesAsync),
        new("alike", AlikeScenarios.BesideUnlikeAsync),
        new("kafka", KafkaScenarios.BesideBareConsumerAsync),
        new("latency", WorkerScenarios.LatencyAsync),
        new("damage", LoadScenarios.DamagedAsync),
        new("layouts", LoadScenarios.OtherLayoutAsync)
        {
            Workloads = [new ItchWorkload(), new PcapWorkload(), new WideWorkload(), new OrdersWorkload()],
        },
        new("cases", CaseScenarios.BesideFewAsync)
        {
            Workloads =
            [
                new CasesWorkload(caseCount: 2000, shapeCount: 10),
                new CasesWorkload(caseCount: 2000, shapeCount: 2000),
            ],
        },
        new("state", StateScenarios.BesideStatelessAsync) { Workloads = [new ProbeWorkload(hasState: true)] },
        new("state-memory", StateScenarios.PeakMemoryAsync) { Workloads = [new ProbeWorkload(hasState: true)] },
        new("growth", LoadScenarios.GrowthAsync) { IsOptional = true },
        new("partitions", KafkaScenarios.PartitionGrowthAsync) { IsOptional = true },
        new("soak", WorkerScenarios.SoakAsync) { IsOptional = true, Workloads = [Workload.Tagged] },
    ];

    /// <summary>It is slow, and runs only when named.</summary>
    public bool IsOptional { get; init; }

    /// <summary>Its own workloads, in place of the two reference ones.</summary>
    public IReadOnlyList<Workload>? Workloads { get; init; }
}
