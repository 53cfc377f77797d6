using Ingest.Tests.Sources.Files;

namespace Ingest.Tests.Pipeline;

/// <summary>
/// Real workers load files that arrive, grow, rotate and are copied, while they and their server suffer random faults.
/// <c>INGEST_TEST_FAULTS</c> sets how many, and <c>INGEST_TEST_SEED</c> repeats a run's choices, though not its timing.
/// </summary>
public sealed class SeededFaultTests(ITestOutputHelper output)
{
    private const int WorkerCount = 3;

    /// <summary>Shuffled anew for each round, so that a short run has every kind. A broken commit comes in three forms.</summary>
    private static readonly Fault[] Round =
    [
        Fault.Kill, Fault.Kill, Fault.Terminate, Fault.Freeze, Fault.Freeze, Fault.Freeze, Fault.ServerCrash,
        Fault.CutConnections, Fault.CutConnections, Fault.BrokenCommit, Fault.BrokenCommit, Fault.BrokenCommit,
    ];

    private enum Fault
    {
        Kill,
        Freeze,
        Terminate,
        ServerCrash,
        CutConnections,
        BrokenCommit,
    }

    [Fact]
    public async Task Every_record_is_stored_once_whatever_fails()
    {
        var (faultCount, seed) = (Variable("INGEST_TEST_FAULTS") ?? 24, Variable("INGEST_TEST_SEED") ?? Random.Shared.Next());
        output.WriteLine($"INGEST_TEST_SEED={seed} INGEST_TEST_FAULTS={faultCount}");
        var random = new Random(seed);
        await using var server = await TestServer.StartAsync();
        await using var scenario = await FileScenario.CreateAsync(Workload.Tagged, server);
        await using var proxy = new FaultyProxy(scenario.Database);
        await scenario.CreateTablesAsync();
        var writer = new LogWriter(scenario, random);
        var workers = Enumerable.Range(0, WorkerCount).Select(_ => StartWorker()).ToArray();
        List<Task> thawing = [];

        var faults = Enumerable.Range(0, faultCount).SelectMany(_ => Round.OrderBy(_ => random.Next())).Take(faultCount).ToList();
        foreach (var fault in faults)
        {
            await AwaitRowsMovingAsync(scenario, writer, workers);
            await Task.Delay(random.Next(30));
            var victim = random.Next(WorkerCount);
            switch (fault)
            {
                case Fault.Kill or Fault.Terminate:
                    Assert.False(workers[victim].HasExited, workers[victim].Error);
                    workers[victim].Thaw();
                    await (fault == Fault.Kill ? workers[victim].KillAsync() : workers[victim].StopAsync());
                    workers[victim] = StartWorker();
                    break;
                case Fault.Freeze:
                    thawing.Add(FreezeAsync(workers[victim], TimeSpan.FromMilliseconds(random.Next(500, 3000))));
                    break;
                case Fault.ServerCrash:
                    await server.CrashAsync();
                    await server.ResumeAsync();
                    break;
                case Fault.CutConnections:
                    proxy.CutConnections();
                    break;
                default:
                    proxy.BreakCommit(random.GetItems(Enum.GetValues<CommitFault>(), 1)[0], needsRows: random.Next(4) > 0);
                    break;
            }
        }

        writer.FinishAll();
        await Task.WhenAll(thawing);
        await workers[0].WaitUntilAsync(
            async () => await StoredAsync(scenario) >= writer.RecordCount && await scenario.CountAsync("ingest.sources where state = 'loading'") == 0,
            $"{writer.RecordCount} records");
        Assert.All(workers, worker => Assert.False(worker.HasExited, worker.Error));
        await Task.WhenAll(workers.Select(worker => worker.StopAsync()));

        await scenario.VerifyAsync([.. writer.Answers]);
        Assert.Equal(writer.RecordCount, await StoredAsync(scenario));
        Assert.Equal(writer.RecordCount, await scenario.CountAsync(
            "(select _source_id, _offset from logs.fix union select _source_id, _offset from logs.metric union select _source_id, _offset from logs.message) keys"));
        Assert.Equal(writer.Answers.Count, await scenario.CountAsync("logs.header"));
        Assert.Equal(writer.Answers.Count, await scenario.CountAsync("ingest.source_ranges"));
        output.WriteLine($"{writer.RecordCount} records in {writer.Answers.Count} logs; {proxy.StruckCount} broken commits; {string.Join(", ", faults.CountBy(fault => fault))}");

        RunningCommand StartWorker() => scenario.Ingest.StartProcess(
            scenario.WatchArguments("--db", proxy.Url, "--lease", "1s", "--quiet-time", "2s", "--batch-size", $"{random.Next(30_000, 150_000)}"));
    }

    private static int? Variable(string name) => int.TryParse(Environment.GetEnvironmentVariable(name), out var value) ? value : null;

    private static Task<long> StoredAsync(FileScenario scenario) =>
        scenario.Database.ScalarAsync<long>("select coalesce(sum(records_loaded), 0)::bigint from ingest.sources");

    /// <summary>A fault that strikes idle workers shows little, so each waits until new records have begun to commit.</summary>
    private static async Task AwaitRowsMovingAsync(FileScenario scenario, LogWriter writer, RunningCommand[] workers)
    {
        var before = await StoredAsync(scenario);
        writer.WriteMore();
        await Eventually.HoldsAsync(async () => await StoredAsync(scenario) > before, () => $"any progress:\n{string.Join('\n', workers.Select(worker => worker.Error))}");
    }

    private static async Task FreezeAsync(RunningCommand worker, TimeSpan duration)
    {
        worker.Freeze();
        await Task.Delay(duration);
        worker.Thaw();
    }

    /// <summary>Writes logs in pieces that end anywhere, and renames, copies and compresses them.</summary>
    private sealed class LogWriter(FileScenario scenario, Random random)
    {
        private readonly List<(string Name, byte[] Bytes, int Written)> _unfinished = [];

        public List<Answers> Answers { get; } = [];

        public long RecordCount { get; private set; }

        public void WriteMore()
        {
            FinishAll();
            foreach (var recordCount in new[] { random.Next(1500, 4000), random.Next(1, 50) })
            {
                var (name, log) = ($"{Answers.Count}.log", Workload.Tagged.Generate(recordCount, random.Next(), RecordCount));
                var written = random.Next(log.Bytes.Length / 2, log.Bytes.Length);
                scenario.Write(name, log.Bytes.AsSpan(0, written));
                _unfinished.Add((name, log.Bytes, written));
                Answers.Add(log.Answers);
                RecordCount += recordCount;
            }
        }

        public void FinishAll()
        {
            foreach (var (name, bytes, written) in _unfinished)
            {
                scenario.Append(name, bytes.AsSpan(written));
                switch (random.Next(5))
                {
                    case 0:
                        File.Move(scenario.PathOf(name), scenario.PathOf($"{name}.1"));
                        break;
                    case 1:
                        scenario.Write($"{name}.copy", bytes);
                        break;
                    case 2:
                        scenario.Write($"{name}.gz", FileScenario.Gzip(bytes));
                        File.Delete(scenario.PathOf(name));
                        break;
                }
            }

            _unfinished.Clear();
        }
    }
}
