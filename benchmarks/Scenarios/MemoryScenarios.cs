using System.Diagnostics;
using Ingest.Benchmarks.Harness;

namespace Ingest.Benchmarks.Scenarios;

internal static class MemoryScenarios
{
    private const double Megabyte = 1e6;

    /// <summary>
    /// What a whole load allocates beyond what one of half its size does, which leaves out the start and the buffers. The
    /// smallest object takes 24 bytes, so below one byte nothing is allocated for each record.
    /// </summary>
    public static async Task<Result[]> AllocationAsync(Bench bench, Workload workload)
    {
        var (whole, half) = (bench.File(workload), bench.File(workload, divisor: 2));
        await AllocatedBytesAsync(half);
        var bytes = await bench.AlternateAsync(() => AllocatedBytesAsync(whole), () => AllocatedBytesAsync(half));
        return [new(workload.Name, new Side("allocation in steady state", Math.Max(bytes[0] - bytes[1], 0) / (whole.RecordCount - half.RecordCount), "B/record"), null, Target.AtMost(1))];

        Task<double> AllocatedBytesAsync(Log log) => bench.InDatabaseAsync(workload, log.Answers, async database =>
        {
            await using var ingest = bench.CreateRunner(database);
            var before = GC.GetTotalAllocatedBytes(precise: true);
            (await Bench.WaitAsync(ingest.Start(Bench.LoadArguments(log)))).Expect(0);
            return (double)(GC.GetTotalAllocatedBytes(precise: true) - before);
        });
    }

    public static async Task<Result[]> PeakAsync(Bench bench, Workload workload)
    {
        var (large, small) = (bench.File(workload), bench.File(workload, divisor: 10));
        var megabytes = await bench.AlternateAsync(() => PeakMegabytesAsync(large), () => PeakMegabytesAsync(small));
        var (atLarge, atSmall) = (new Side($"peak memory, {large.RecordCount:N0} records", megabytes[0], "MB"), new Side($"peak memory, {small.RecordCount:N0} records", megabytes[1], "MB"));
        return [new(workload.Name, atLarge, null, Target.AtMost(250, 120)), new(workload.Name, atLarge, atSmall, Target.AtMost(1.25, 1.1))];

        Task<double> PeakMegabytesAsync(Log log) => bench.InDatabaseAsync(workload, log.Answers, async database =>
        {
            await using var ingest = bench.CreateRunner(database);
            var load = ingest.StartProcess(Bench.LoadArguments(log));
            var peak = 0.0;
            while (!load.HasExited)
            {
                // The kernel keeps the high-water mark, so sampling can miss only the last few milliseconds.
                peak = Math.Max(peak, Sample(load, process => Math.Max(process.PeakWorkingSet64, process.WorkingSet64) / Megabyte));
                await Task.Delay(10);
            }

            (await load.WaitForExitAsync()).Expect(0);
            return peak;
        });
    }

    public static double ResidentMegabytes(RunningCommand command) => Sample(command, process => process.WorkingSet64 / Megabyte);

    /// <summary>Reads a figure of the command's process; 0 if it has ended.</summary>
    public static double Sample(RunningCommand command, Func<Process, double> read)
    {
        try
        {
            using var process = Process.GetProcessById(command.ProcessId);
            return read(process);
        }
        catch (Exception ended) when (ended is ArgumentException or InvalidOperationException)
        {
            return 0;
        }
    }
}
