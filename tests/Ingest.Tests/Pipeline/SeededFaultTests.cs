using Ingest.Tests.Sources;
using Ingest.Tests.Sources.Files;
using Ingest.TestSupport.Workloads;

namespace Ingest.Tests.Pipeline;

/// <summary>
/// Real workers load files that arrive, grow, rotate and are copied, while they and their server suffer random faults.
/// <c>INGEST_TEST_FAULTS</c> sets how many, and <c>INGEST_TEST_SEED</c> repeats a run's choices, though not its timing.
/// </summary>
public sealed class SeededFaultTests(ITestOutputHelper output)
{
    /// <summary>
    /// Words of the requests that look a path up, identify a file, store rows, commit, and come before a deletion.
    /// </summary>
    private static readonly string[] Steps =
    [
        "f.path_key = any",
        "ingest.source_keys",
        "FROM STDIN",
        "COMMIT",
        "byte_count > length(data)",
    ];

    /// <summary>Not every step comes for every file.</summary>
    private static readonly TimeSpan LongestHold = TimeSpan.FromSeconds(1);

    [Fact]
    public async Task Every_record_is_stored_once_whatever_fails()
    {
        var (faultCount, random) = Seed(usualFaultCount: 24);
        await using var server = await TestServer.StartAsync();
        await using var scenario = await FileScenario.CreateAsync(Workload.Tagged, server);
        List<Answers> answers = [];
        var writer = new LogWriter(scenario, random, (recordCount, firstIndex) =>
        {
            var log = Workload.Tagged.Generate(recordCount, random.Next(), firstIndex);
            answers.Add(log.Answers);
            return log.Bytes;
        });

        await LoadUnderFaultsAsync(scenario, writer, faultCount, random);

        await scenario.VerifyAsync([.. answers]);
        Assert.Equal(
            writer.RecordCount,
            await scenario.CountAsync(
                "(select _source_id, _offset from logs.fix union select _source_id, "
                    + "_offset from logs.metric union select _source_id, _offset from logs.message) keys"
            )
        );
    }

    [Fact]
    public async Task Every_sample_has_its_time_whatever_fails()
    {
        var (faultCount, random) = Seed(usualFaultCount: 12);
        await using var server = await TestServer.StartAsync();
        await using var scenario = await FileScenario.CreateAsync(server: server);
        scenario.UseLayout(ProbeLog.Layout);
        List<ProbeLog> logs = [];
        var writer = new LogWriter(scenario, random, (recordCount, _) =>
        {
            logs.Add(new ProbeLog(recordCount, random.Next(), day: logs.Count));
            return logs[^1].Bytes;
        });

        await LoadUnderFaultsAsync(scenario, writer, faultCount, random);

        await ProbeLog.VerifyAsync(scenario.Database, "logs", logs.SelectMany(log => log.Samples()));
        Assert.Empty(await scenario.Database.RowsAsync("select reason from ingest.rejects"));
        Assert.Equal(logs.Count, await scenario.CountAsync("ingest.source_contexts"));
        Assert.Equal(0, await scenario.CountAsync("ingest.reject_contexts"));
    }

    /// <summary>
    /// Any request may be slow, and each change to a file is made while the workers wait at a chosen step.
    /// </summary>
    [Theory]
    [InlineData("delete")]
    [InlineData("move")]
    public async Task Nothing_is_doubled_or_destroyed_when_files_change_while_the_database_is_slow(string after)
    {
        var (changeCount, random) = Seed(usualFaultCount: Enum.GetValues<FileChange>().Length * Steps.Length);
        var delays = new Random(random.Next());
        await using var server = await TestServer.StartAsync();
        await using var scenario = await FileScenario.CreateAsync(server: server);
        await using var proxy = new FaultyProxy(scenario.Database) { Delay = () => RandomDelay(delays) };
        scenario.UseLayout(NumberedLog.Layout);
        (await FaultyFleet.StartCommand(scenario, scenario.LoadArguments(".")).WaitForExitAsync()).Expect(0);
        var files = new RestlessFiles(scenario, random);
        string[] fate = after == "move" ? ["--done-dir", scenario.PathOf("../done")] : [];
        string[] flags = ["--quiet-time", "200ms", "--preallocated", "--after", after, .. fate];
        var fleet = new FaultyFleet(scenario, proxy, random, flags);
        var faults = new Queue<Fault>(fleet.PlanFaults(changeCount));

        var pairs = Enum.GetValues<FileChange>().SelectMany(_ => Steps, (change, step) => (change, step)).ToList();
        foreach (var (change, step) in FaultyFleet.Shuffled(pairs, changeCount, random))
        {
            using var file = files.Begin(change);
            await Eventually.HoldsAsync(() => files.IsStoredAsync(file), () => $"a file's first records:\n{fleet.Log}");
            using (var hold = proxy.Hold(step))
            {
                files.Provoke(file);
                await Task.WhenAny(hold.Reached, Task.Delay(LongestHold));
                files.Change(file, change);
            }

            if (random.Next(4) == 0)
            {
                await fleet.StrikeAsync(faults.Dequeue());
            }
        }

        await fleet.FinishAsync(
            () => Task.FromResult(!files.Left.Any()),
            () => $"[{string.Join(", ", files.Left)}] to go"
        );

        var stored = (await scenario.Database.RowsAsync("select n from logs.records")).ConvertAll(int.Parse);
        Assert.Empty(stored.CountBy(number => number).Where(count => count.Value > 1).Take(10));
        Assert.Empty(files.Required.Except(stored).Take(10));
        Assert.Empty(stored.Except(files.Written).Take(10));
        Assert.Empty(await scenario.Database.RowsAsync("select reason from ingest.rejects"));
        output.WriteLine($"{stored.Count} records, {changeCount} changes; {fleet}");
    }

    private static TimeSpan RandomDelay(Random random)
    {
        lock (random)
        {
            return TimeSpan.FromMilliseconds(random.Next(50) == 0 ? random.Next(150) : 0);
        }
    }

    private static int? Variable(string name) =>
        int.TryParse(Environment.GetEnvironmentVariable(name), out var value) ? value : null;

    private static Task<long> StoredAsync(FileScenario scenario) =>
        scenario.Database.ScalarAsync<long>("select coalesce(sum(records_loaded), 0)::bigint from ingest.sources");

    /// <summary>
    /// A fault that strikes idle workers shows little, so each waits until new records have begun to commit.
    /// </summary>
    private static async Task AwaitRowsMovingAsync(FileScenario scenario, LogWriter writer, FaultyFleet fleet)
    {
        var before = await StoredAsync(scenario);
        writer.WriteMore();
        await Eventually.HoldsAsync(
            async () => await StoredAsync(scenario) > before,
            () => $"any progress:\n{fleet.Log}"
        );
    }

    private async Task LoadUnderFaultsAsync(FileScenario scenario, LogWriter writer, int faultCount, Random random)
    {
        await using var proxy = new FaultyProxy(scenario.Database);
        await scenario.CreateTablesAsync();
        var fleet = new FaultyFleet(scenario, proxy, random, "--quiet-time", "2s");
        foreach (var fault in fleet.PlanFaults(faultCount))
        {
            await AwaitRowsMovingAsync(scenario, writer, fleet);
            await Task.Delay(random.Next(30));
            await fleet.StrikeAsync(fault);
        }

        writer.FinishAll();
        await fleet.FinishAsync(
            async () =>
                await StoredAsync(scenario) >= writer.RecordCount
                && await scenario.CountAsync("ingest.sources where state = 'loading'") == 0,
            () => $"{writer.RecordCount} records"
        );

        Assert.Equal(writer.RecordCount, await StoredAsync(scenario));
        Assert.Equal(writer.LogCount, await scenario.CountAsync("logs.header"));
        Assert.Equal(writer.LogCount, await scenario.CountAsync("ingest.source_ranges"));
        output.WriteLine($"{writer.RecordCount} records in {writer.LogCount} logs; {fleet}");
    }

    private (int FaultCount, Random Random) Seed(int usualFaultCount)
    {
        var faultCount = Variable("INGEST_TEST_FAULTS") ?? usualFaultCount;
        var seed = Variable("INGEST_TEST_SEED") ?? Random.Shared.Next();
        output.WriteLine($"INGEST_TEST_SEED={seed} INGEST_TEST_FAULTS={faultCount}");
        return (faultCount, new Random(seed));
    }

    /// <summary>Writes logs in pieces that end anywhere, and renames, copies and compresses them.</summary>
    /// <param name="generate">Makes a log, given its number of records and the number in all earlier logs.</param>
    private sealed class LogWriter(FileScenario scenario, Random random, Func<int, long, byte[]> generate)
    {
        private readonly List<(string Name, byte[] Bytes, int Written)> _unfinished = [];

        public int LogCount { get; private set; }

        public long RecordCount { get; private set; }

        public void WriteMore()
        {
            FinishAll();
            foreach (var recordCount in new[] { random.Next(1500, 4000), random.Next(1, 50) })
            {
                var name = $"{LogCount}.log";
                var bytes = generate(recordCount, RecordCount);
                var written = random.Next(bytes.Length / 2, bytes.Length);
                scenario.Write(name, bytes.AsSpan(0, written));
                _unfinished.Add((name, bytes, written));
                LogCount++;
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
