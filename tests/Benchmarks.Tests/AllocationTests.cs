using Ingest.Benchmarks.Harness;
using Ingest.Benchmarks.Scenarios;
using Ingest.Benchmarks.Workloads;
using Ingest.TestSupport.Workloads;

namespace Ingest.Benchmarks.Tests;

public sealed class AllocationTests
{
    private const int RecordCount = 50_000;

    private static readonly Workload[] Workloads =
    [
        Workload.Fixed,
        Workload.Tagged,
        .. Scenario.All.Single(scenario => scenario.Name == "layouts").Workloads!,
        new ProbeWorkload(hasState: true),
        new CasesWorkload(caseCount: 120, shapeCount: 10),
    ];

    public static TheoryData<string> Names => [.. Workloads.Select(workload => workload.Name)];

    /// <summary>
    /// Buffers grow in a few batches, so the median one counts. It may take a byte for each record, where the smallest
    /// object takes 24.
    /// </summary>
    [Theory]
    [MemberData(nameof(Names))]
    public void Framing_and_decoding_allocate_nothing_for_each_record(string name)
    {
        using var folder = new TempFolder();
        var workload = Workloads.Single(workload => workload.Name == name);
        var path = folder.PathOf("log");
        var plan = new Log(workload, path, RecordCount, workload.WriteFile(path, RecordCount)).CreatePlan();
        var totals = new List<long>(capacity: RecordCount);

        var decodedCount = new OneThreadDecoder(plan).Decode(
            path,
            _ => totals.Add(GC.GetAllocatedBytesForCurrentThread()),
            batchBytes: 64 << 10
        );

        long[] bytesPerBatch = [.. totals.Skip(1).Zip(totals, (after, before) => after - before).Order()];
        Assert.Null(plan.InterpreterReason);
        Assert.Equal(RecordCount, decodedCount);
        Assert.InRange(bytesPerBatch[bytesPerBatch.Length / 2], 0, RecordCount / totals.Count);
    }
}
