using System.Diagnostics;
using Ingest.Benchmarks.Harness;
using Ingest.Sinks.Statements;
using Ingest.TestSupport.Workloads;

namespace Ingest.Benchmarks.Scenarios;

/// <summary>A running <c>ingest run --watch</c>, with files renamed into its folder.</summary>
internal static class WorkerScenarios
{
    private const int RecordsPerFile = 100;

    /// <summary>The ledger's rows in all its tables.</summary>
    private const string LedgerRowsSql = """
        select sum((xpath('//n/text()', counted))[1]::text::bigint)::float8
        from pg_tables,
             query_to_xml(format('select count(*) as n from %I.%I', schemaname, tablename), false, true, '') counted
        where schemaname = 'ingest'
        """;

    public static async Task<Result[]> LatencyAsync(Bench bench, Workload workload)
    {
        var dropCount = Math.Clamp(bench.Options.RecordCount / 1000, 3, 100);
        var seconds = await bench.AlternateAsync(() => WithWorkerAsync(bench, workload, async worker =>
            {
                var random = new Random(1);
                var delays = new List<double>();
                for (var drop = 0; drop < dropCount; drop++)
                {
                    // Uneven pauses keep the drops from falling in step with a timer of the worker's.
                    await Task.Delay(random.Next(100));
                    delays.Add(await worker.DropAndWaitAsync());
                }

                return delays.Order().ElementAt((int)Math.Ceiling(0.95 * dropCount) - 1);
            }));
        return
        [
            new(
                workload.Name,
                Side.Seconds("from a dropped file to its rows, 95th percentile", seconds[0]),
                null,
                Target.AtMost(1, 0.2)
            ),
        ];
    }

    /// <summary>Compares the end of a long steady run with its first third, by when the worker has warmed up.</summary>
    public static Task<Result[]> SoakAsync(Bench bench, Workload workload) =>
        WithWorkerAsync<Result[]>(bench, workload, async worker =>
        {
            var early = await RunForAsync(worker, bench.Options.SoakTime / 3);
            var late = await RunForAsync(worker, bench.Options.SoakTime * 2 / 3);
            return
            [
                .. late.Zip(early, (last, first) =>
                    new Result(
                        workload.Name,
                        last,
                        first with
                        {
                            Name = "after a third of it",
                        },
                        Target.AtMost(1.15, 1.05)
                    )
                ),
            ];

            async Task<Side[]> RunForAsync(Worker running, TimeSpan time)
            {
                var megabytes = 0.0;
                var handles = 0.0;
                for (var clock = Stopwatch.StartNew(); clock.Elapsed < time; await Task.Delay(100))
                {
                    running.Drop(2000);
                    megabytes = Math.Max(megabytes, MemoryScenarios.ResidentMegabytes(running.Command));
                    handles = Math.Max(
                        handles,
                        MemoryScenarios.Sample(running.Command, process => process.HandleCount)
                    );
                }

                await running.DropAndWaitAsync();
                var during = $"in {Output.Quantity.Duration(bench.Options.SoakTime)} of load";
                var ledgerRows = await running.Database.ScalarAsync<double>(LedgerRowsSql);
                return
                [
                    new($"memory {during}", megabytes, "MB"),
                    new($"handles {during}", handles, ""),
                    new($"ledger {during}", ledgerRows / running.FileCount, "rows/file"),
                ];
            }
        });

    private static Task<T> WithWorkerAsync<T>(Bench bench, Workload workload, Func<Worker, Task<T>> work)
    {
        var answers = new Answers();
        return bench.InDatabaseAsync(workload, answers, async database =>
        {
            await using var ingest = bench.CreateRunner(database);
            var folder = Directory.CreateDirectory(ingest.Folder.PathOf("watched")).FullName;
            var worker = new Worker(
                workload,
                folder,
                answers,
                database,
                ingest.StartProcess("run", "--watch", folder, "--layout", workload.LayoutPath)
            );
            await worker.Command.WaitUntilAsync(
                () =>
                    database.ScalarAsync<bool>(
                        "select exists (select from pg_tables where schemaname = $1)",
                        workload.Name
                    ),
                "the tables"
            );
            await worker.DropAndWaitAsync();
            var figure = await work(worker);
            (await worker.Command.StopAsync()).Expect(0);
            return figure;
        });
    }

    private sealed record Worker(
        Workload Workload,
        string Folder,
        Answers Answers,
        TestDatabase Database,
        RunningCommand Command
    )
    {
        private long _recordCount;

        public int FileCount { get; private set; }

        public void Drop(int recordCount)
        {
            var temporary = Path.Combine(Folder, "next.tmp");
            var path = Path.Combine(Folder, $"{++FileCount:D7}.log");
            Answers.Add(Workload.WriteFile(temporary, recordCount, FileCount, _recordCount));
            _recordCount += recordCount;
            File.Move(temporary, path);
        }

        /// <returns>The seconds until another session sees every row so far.</returns>
        public async Task<double> DropAndWaitAsync()
        {
            await using var connection = await Database.Database.ConnectAsync(CancellationToken.None);
            Drop(RecordsPerFile);
            var clock = Stopwatch.StartNew();
            while (
                await connection.ScalarAsync<long>(Answers.RowCountSql(Workload.Name), [], CancellationToken.None)
                < _recordCount
            )
            {
                await Task.Delay(
                    Command.HasExited || clock.Elapsed > Eventually.Deadline
                        ? throw new TimeoutException($"The rows did not arrive:\n{Command.Error}")
                        : 5
                );
            }

            return clock.Elapsed.TotalSeconds;
        }
    }
}
