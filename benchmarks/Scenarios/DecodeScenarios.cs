using System.IO.Hashing;
using Ingest.Benchmarks.Baselines;
using Ingest.Benchmarks.Harness;
using Ingest.Checking;
using Ingest.Formats.Inputs;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files;
using Ingest.Sources.Files.Requests;
using Ingest.TestSupport.Workloads;

namespace Ingest.Benchmarks.Scenarios;

/// <summary>From a file in the page cache to COPY rows, in this process, with no database.</summary>
internal static class DecodeScenarios
{
    public static async Task<Result[]> BesideTranscoderAsync(Bench bench, Workload workload)
    {
        var log = bench.File(workload);
        var plan = log.CreatePlan();
        var ours = new OneThreadDecoder(plan);
        var byHand = Transcoder.For(workload);

        // This also warms both sides up.
        RequireSameRows(log, plan, ours, byHand);
        var seconds = await bench.AlternateAsync(
            () => TimeAsync(log, () => ours.Decode(log.Path)),
            () => TimeAsync(log, () => byHand.Decode(log.Path))
        );
        return
        [
            new(
                workload.Name,
                Side.Rate("decoding, one thread", log.RecordCount, seconds[0]),
                Side.Rate("hand-written transcoder", log.RecordCount, seconds[1]),
                Target.AtLeast(0.7, 1)
            )
            {
                ChartTitle = "Decoding to COPY rows",
            },
        ];
    }

    /// <summary>Two independent runs show what the machine's two cores can do together, whatever they share.</summary>
    public static async Task<Result[]> TwoThreadsAsync(Bench bench, Workload workload)
    {
        var log = bench.File(workload);
        var plan = log.CreatePlan();
        await CheckAsync(workerCount: 2);
        var seconds = await bench.AlternateAsync(
            () => Bench.TimeAsync(() => CheckAsync(2)),
            () => Bench.TimeAsync(() => Task.WhenAll(CheckAsync(1), CheckAsync(1)))
        );
        return
        [
            new(
                workload.Name,
                Side.Rate("decoding, two threads", log.RecordCount, seconds[0]),
                Side.Rate("two one-thread runs at once", 2 * log.RecordCount, seconds[1]),
                Target.AtLeast(0.85, 0.95)
            ),
        ];

        async Task CheckAsync(int workerCount)
        {
            var request = new FileRequest(new StoreList().StoreOf(log.Path), log.Path, IsComplete: true);
            var options = new FileLoadOptions { Input = new InputOptions { TakesAnyContent = true } };
            var checker = new FileChecker(plan, [request], options, keptRejectCount: 0, TimeProvider.System);
            await checker.RunAsync(workerCount);
            log.RequireAll(checker.Files[0].Counts.Records);
        }
    }

    public static Task<double> TimeAsync(Log log, Func<long> decode) =>
        Bench.TimeAsync(() => Task.Run(() => log.RequireAll(decode())));

    private static void RequireSameRows(Log log, TablePlan plan, OneThreadDecoder ours, Transcoder byHand)
    {
        var hashes = plan.Tables.ToDictionary(
            table => table.Name,
            _ => (Ours: new XxHash128(), ByHand: new XxHash128())
        );
        byHand.Decode(log.Path, (table, rows) => hashes[table].ByHand.Append(rows));
        ours.Decode(log.Path, rows =>
        {
            foreach (var table in plan.Tables)
            {
                hashes[table.Name].Ours.Append(rows.Tables[table.Id].Buffer.Span);
            }
        });
        if (
            hashes
                .FirstOrDefault(table =>
                    table.Value.Ours.GetCurrentHashAsUInt128() != table.Value.ByHand.GetCurrentHashAsUInt128()
                )
                .Key is
            { } different
        )
        {
            throw new InvalidDataException(
                $"The transcoder's bytes for the table {different} are not the same as ours."
            );
        }
    }
}
