using System.Runtime.InteropServices;
using Ingest.Benchmarks.Harness;
using Ingest.Output;
using Ingest.TestSupport;

namespace Ingest.Benchmarks.Reporting;

internal static class Machine
{
    /// <summary>What the figures were measured on, and how, a fact to a line.</summary>
    public static async Task<string[]> DescribeAsync(Bench bench)
    {
        await using var database = await TestDatabase.CreateAsync(bench.Server);
        await using var ingest = bench.CreateRunner(database);
        var version = (await ingest.RunProcessAsync("--version")).Expect(0).Out.Trim();
        var memory = Quantity.Bytes(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);
        return
        [
            $"{ProcessorName()}, {Quantity.Count(Environment.ProcessorCount, "core")} shared with the server, "
                + $"{memory}, {RuntimeInformation.OSDescription}",
            $"Ingest {version} on {RuntimeInformation.FrameworkDescription}",
            $"PostgreSQL {await database.ScalarAsync<string>("show server_version")} over loopback TCP, "
                + $"with `{string.Join(' ', Bench.ServerSettings)}`",
            $"{Quantity.Count(bench.Options.RecordCount, "record")} in the largest file; "
                + $"the median of {Quantity.Count(bench.Options.RunCount, "run")}, with the sides taking turns",
        ];
    }

    private static string ProcessorName() =>
        (
            File.Exists("/proc/cpuinfo")
                ? File.ReadLines("/proc/cpuinfo")
                    .FirstOrDefault(line => line.StartsWith("model name"))
                    ?.Split(':')[1]
                    .Trim()
                : null
        ) ?? RuntimeInformation.ProcessArchitecture.ToString();
}
