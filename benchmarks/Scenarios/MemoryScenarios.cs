using System.Diagnostics;
using Ingest.Benchmarks.Harness;
using Ingest.TestSupport.Workloads;

namespace Ingest.Benchmarks.Scenarios;

internal static class MemoryScenarios
{
    private const double Megabyte = 1e6;

    /// <summary>
    /// What the second half of a load allocates, by when its buffers have their size. The smallest object takes 24
    /// bytes, so below one byte nothing is allocated for each record. The queries that watch the load count against it.
    /// </summary>
    public static async Task<Result[]> AllocationAsync(Bench bench, Workload workload)
    {
        var log = bench.File(workload);
        var bytes = await bench.AlternateAsync(() => bench.InDatabaseAsync(workload, log.Answers, BytesPerRecordAsync));
        return
        [
            new(workload.Name, new Side("allocation in steady state", bytes[0], "B/record"), null, Target.AtMost(1)),
        ];

        async Task<double> BytesPerRecordAsync(TestDatabase database)
        {
            await using var ingest = bench.CreateRunner(database);
            await using var connection = await database.Database.ConnectAsync(CancellationToken.None);
            var halfway = (Bytes: GC.GetTotalAllocatedBytes(precise: true), Records: 0L);
            var load = Bench.WaitAsync(ingest.Start(Bench.LoadArguments(log)));
            while (await Task.WhenAny(load, Task.Delay(200)) != load)
            {
                var now = (
                    Bytes: GC.GetTotalAllocatedBytes(precise: true),
                    Records: await Bench.LoadedRecordsAsync(connection)
                );
                if (now.Records > log.RecordCount / 2)
                {
                    break;
                }

                halfway = now;
            }

            (await load).Expect(0);
            return (double)(GC.GetTotalAllocatedBytes(precise: true) - halfway.Bytes)
                / (log.RecordCount - halfway.Records);
        }
    }

    public static Task<Result[]> PeakAsync(Bench bench, Workload workload) =>
        PeakAsync(bench, workload, bench.Options.RecordCount);

    public static async Task<Result[]> PeakAsync(Bench bench, Workload workload, int recordCount)
    {
        var large = bench.FileOf(workload, recordCount);
        var small = bench.FileOf(workload, Math.Max(recordCount / 10, 1));
        var megabytes = await bench.AlternateAsync(() => PeakMegabytesAsync(large), () => PeakMegabytesAsync(small));
        var atLarge = new Side($"peak memory, {large.RecordCount:N0} records", megabytes[0], "MB");
        var atSmall = new Side($"peak memory, {small.RecordCount:N0} records", megabytes[1], "MB");
        return
        [
            new(workload.Name, atLarge, null, Target.AtMost(250, 120)),
            new(workload.Name, atLarge, atSmall, Target.AtMost(1.25, 1.1)),
        ];

        Task<double> PeakMegabytesAsync(Log log) => bench.InDatabaseAsync(workload, log.Answers, async database =>
            {
                await using var ingest = bench.CreateRunner(database);
                var load = ingest.StartProcess(Bench.LoadArguments(log));
                var peak = 0.0;
                while (!load.HasExited)
                {
                    // The kernel keeps the high-water mark, so sampling can miss only the last few milliseconds.
                    peak = Math.Max(peak, PeakMegabytes(load));
                    await Task.Delay(10);
                }

                (await load.WaitForExitAsync()).Expect(0);
                return peak;
            });
    }

    public static double PeakMegabytes(RunningCommand command) =>
        Sample(command, process => Math.Max(process.PeakWorkingSet64, process.WorkingSet64) / Megabyte);

    public static double ResidentMegabytes(RunningCommand command) =>
        Sample(command, process => process.WorkingSet64 / Megabyte);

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
