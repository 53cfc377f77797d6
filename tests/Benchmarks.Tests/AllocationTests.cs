using Ingest.Benchmarks.Harness;
using Ingest.Benchmarks.Scenarios;

namespace Ingest.Benchmarks.Tests;

public sealed class AllocationTests
{
    private const int RecordCount = 50_000;

    private static readonly Workload[] Workloads = [Workload.Fixed, Workload.Tagged, .. Scenario.All.Single(scenario => scenario.Name == "layouts").Workloads!];

    public static TheoryData<string> Names => [.. Workloads.Select(workload => workload.Name)];

    /// <summary>It counts from the end of the first batch. One object for each record would take over a megabyte.</summary>
    [Theory]
    [MemberData(nameof(Names))]
    public void Framing_and_decoding_allocate_nothing_for_each_record(string name)
    {
        using var folder = new TempFolder();
        var (workload, path) = (Workloads.Single(workload => workload.Name == name), folder.PathOf("log"));
        var plan = new Log(workload, path, RecordCount, workload.WriteFile(path, RecordCount)).CreatePlan();
        var decoder = new OneThreadDecoder(plan);
        decoder.Decode(path);
        var (before, after) = (0L, 0L);

        var decodedCount = decoder.Decode(path, _ =>
        {
            after = GC.GetAllocatedBytesForCurrentThread();
            before = before == 0 ? after : before;
        });

        Assert.Null(plan.InterpreterReason);
        Assert.Equal(RecordCount, decodedCount);
        Assert.InRange(after - before, 0, RecordCount / 2);
    }
}
