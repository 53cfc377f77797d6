using System.Runtime.InteropServices;
using Ingest.Benchmarks.Harness;
using Ingest.Output;

namespace Ingest.Benchmarks.Reporting;

internal static class Machine
{
    /// <summary>What the figures were measured on, and how, a fact to a line.</summary>
    public static async Task<string[]> DescribeAsync(Bench bench)
    {
        await using var database = await TestDatabase.CreateAsync(bench.Server);
        await using var ingest = bench.CreateRunner(database);
        var version = (await ingest.RunProcessAsync("--version")).Expect(0).Out.Trim();
        var serverVersion = await database.ScalarAsync<string>("show server_version");
        var serverSettings = string.Join(' ', Bench.ServerSettings);
        var cores = Quantity.Count(Environment.ProcessorCount, "core");
        var memory = Quantity.Bytes(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);
        var records = Quantity.Count(bench.Options.RecordCount, "record");
        var runs = Quantity.Count(bench.Options.RunCount, "run");
        return
        [
            $"{ProcessorName()}, {cores} shared with the server, {memory}, {RuntimeInformation.OSDescription}",
            $"Ingest {version} on {RuntimeInformation.FrameworkDescription}",
            $"PostgreSQL {serverVersion} over loopback TCP, with `{serverSettings}`",
            $"{records} in the largest file; the median of {runs}, in which Ingest and its baseline take turns",
        ];
    }

    private static string ProcessorName()
    {
        const string CpuInfo = "/proc/cpuinfo";
        var lines = File.Exists(CpuInfo) ? File.ReadLines(CpuInfo) : [];
        var model = lines.FirstOrDefault(line => line.StartsWith("model name"));
        return model?.Split(':')[1].Trim() ?? RuntimeInformation.ProcessArchitecture.ToString();
    }
}
