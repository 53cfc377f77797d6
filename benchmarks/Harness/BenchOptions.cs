using Ingest.TestSupport.Workloads;

namespace Ingest.Benchmarks.Harness;

internal sealed record BenchOptions
{
    public int RecordCount { get; init; } = 15_000_000;

    public int RunCount { get; init; } = 3;

    public TimeSpan SoakTime { get; init; } = TimeSpan.FromMinutes(10);

    public IReadOnlyList<Workload> Workloads { get; init; } = [Workload.Fixed, Workload.Tagged];

    /// <summary>The command to measure. <c>scripts/bench</c> passes the published one.</summary>
    public string Program { get; init; } = CommandRunner.BuiltProgram;

    public Action<string> Progress { get; init; } = _ => { };
}
