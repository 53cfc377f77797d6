using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Ingest.Benchmarks.Baselines;
using Ingest.Benchmarks.Harness;
using Ingest.TestSupport.Workloads;

namespace Ingest.Benchmarks.Decoders;

/// <summary>The time and allocation for each record, from a file in the page cache to COPY rows.</summary>
[MemoryDiagnoser]
public class DecoderBenchmarks
{
    private const int RecordCount = 100_000;

    private Log _log = null!;
    private OneThreadDecoder _compiled = null!;
    private OneThreadDecoder _interpreted = null!;
    private Transcoder _byHand = null!;

    /// <summary>It runs in this process, which spares building the whole solution again for each case.</summary>
    public static IConfig Configuration { get; } =
        DefaultConfig
            .Instance.AddJob(Job.Default.WithToolchain(InProcessEmitToolchain.Instance).AsDefault())
            .WithArtifactsPath(Repository.PathOf("artifacts/bench/decoders"));

    [Params("fixed", "tagged")]
    public string Layout { get; set; } = "";

    [GlobalSetup]
    public void Generate()
    {
        var workload = Workload.Named(Layout);
        var path = Path.GetTempFileName();
        _log = new Log(workload, path, RecordCount, workload.WriteFile(path, RecordCount));
        _compiled = new(_log.CreatePlan());
        _interpreted = new(_log.CreatePlan(forcesInterpreter: true));
        _byHand = Transcoder.For(workload);
    }

    [GlobalCleanup]
    public void Delete() => File.Delete(_log.Path);

    [Benchmark(Baseline = true, OperationsPerInvoke = RecordCount)]
    public void HandWritten() => _log.RequireAll(_byHand.Decode(_log.Path));

    [Benchmark(OperationsPerInvoke = RecordCount)]
    public void Compiler() => _log.RequireAll(_compiled.Decode(_log.Path));

    [Benchmark(OperationsPerInvoke = RecordCount)]
    public void Interpreter() => _log.RequireAll(_interpreted.Decode(_log.Path));
}
