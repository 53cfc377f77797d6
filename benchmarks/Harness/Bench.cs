using System.Diagnostics;
using Ingest.Benchmarks.Scenarios;
using Ingest.Sinks.Statements;
using Ingest.TestSupport.Workloads;
using Npgsql;

namespace Ingest.Benchmarks.Harness;

/// <summary>
/// What the scenarios share: generated logs, a server, the command, and the way that sides are timed.
/// </summary>
internal sealed class Bench(BenchOptions options, TestServer server) : IAsyncDisposable
{
    /// <summary>Durable commits, and room enough in the log that no checkpoint falls into one side's run.</summary>
    public static readonly string[] ServerSettings =
    [
        "fsync=on",
        "synchronous_commit=on",
        "shared_buffers=256MB",
        "wal_buffers=16MB",
        "max_wal_size=16GB",
        "checkpoint_timeout=1h",
        "autovacuum=off",
    ];

    private readonly Dictionary<string, Log> _logs = [];

    public BenchOptions Options { get; } = options;

    public TestServer Server { get; } = server;

    public TempFolder Folder { get; } = new();

    public static async Task<double> TimeAsync(Func<Task> work)
    {
        var started = Stopwatch.GetTimestamp();
        await work();
        return Stopwatch.GetElapsedTime(started).TotalSeconds;
    }

    /// <summary>A load may outlast the deadline that tests set.</summary>
    public static async Task<CommandResult> WaitAsync(RunningCommand command)
    {
        while (true)
        {
            try
            {
                return await command.WaitForExitAsync();
            }
            catch (TimeoutException)
            {
                // It is still at work.
            }
        }
    }

    public static async Task<long> LoadedRecordsAsync(NpgsqlConnection connection) =>
        await connection.ScalarAsync<bool>(
            "select to_regclass('ingest.sources') is not null",
            [],
            CancellationToken.None
        )
            ? await connection.ScalarAsync<long>(
                "select coalesce(sum(records_loaded), 0)::bigint from ingest.sources",
                [],
                CancellationToken.None
            )
            : 0;

    public async Task<List<Result>> RunAsync(IEnumerable<Scenario> scenarios)
    {
        List<Result> results = [];
        foreach (var scenario in scenarios)
        {
            foreach (var workload in scenario.Workloads ?? Options.Workloads)
            {
                Options.Progress($"{scenario.Name}, {workload}");
                results.AddRange(await scenario.MeasureAsync(this, workload));
            }
        }

        return results;
    }

    /// <summary>
    /// Runs the sides in turn, so that drift in the machine falls on all alike, and gives each one's median.
    /// </summary>
    public async Task<double[]> AlternateAsync(params IReadOnlyList<Func<Task<double>>> sides)
    {
        List<double>[] figures = [.. sides.Select(_ => new List<double>())];
        for (var run = 0; run < Options.RunCount; run++)
        {
            // Each run starts with another side, so that none always follows the same one.
            foreach (var side in Enumerable.Range(run, sides.Count).Select(turn => turn % sides.Count))
            {
                figures[side].Add(await sides[side]());
            }

            Options.Progress($"  run {run + 1}: {string.Join("  ", figures.Select(side => $"{side[^1]:0.000}"))}");
        }

        return
        [
            .. figures
                .Select(side => side.Order().ToArray())
                .Select(sorted => (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2),
        ];
    }

    /// <summary>
    /// One file, of <see cref="BenchOptions.RecordCount"/> records divided by <paramref name="divisor"/>.
    /// </summary>
    public Log File(Workload workload, int divisor = 1) => FileOf(workload, Math.Max(Options.RecordCount / divisor, 1));

    public Log FileOf(Workload workload, int recordCount) =>
        Keep($"{workload}-{recordCount}.log", path => new Log(
            workload,
            path,
            recordCount,
            workload.WriteFile(path, recordCount)
        ));

    /// <summary>
    /// A folder of files that all differ. <paramref name="firstFile"/> sets them apart from those of another folder.
    /// </summary>
    public Log Files(Workload workload, int fileCount, int recordsPerFile, int firstFile = 0) =>
        Keep($"{workload}-{firstFile}+{fileCount}x{recordsPerFile}", path =>
        {
            Directory.CreateDirectory(path);
            var answers = Enumerable
                .Range(firstFile, fileCount)
                .Select(file =>
                    workload.WriteFile(
                        Path.Combine(path, $"{file:D7}.log"),
                        recordsPerFile,
                        file,
                        (long)file * recordsPerFile
                    )
                );
            return new Log(workload, path, (long)fileCount * recordsPerFile, Answers.Combine(answers));
        });

    public CommandRunner CreateRunner(TestDatabase database) => new(database.Url) { Program = Options.Program };

    /// <summary>
    /// Gives the work an empty database on a server with nothing left to flush, and then checks what it holds.
    /// </summary>
    public async Task<T> InDatabaseAsync<T>(Workload workload, Answers answers, Func<TestDatabase, Task<T>> work)
    {
        var database = await TestDatabase.CreateAsync(Server);
        try
        {
            await Server.ExecuteAsync("CHECKPOINT");
            var figure = await work(database);
            await using var connection = await database.Database.ConnectAsync(CancellationToken.None);
            await answers.VerifyAsync(connection, workload.Name);
            return figure;
        }
        finally
        {
            await database.DisposeAsync();
            await Server.ExecuteAsync($"DROP DATABASE {database.Name} WITH (FORCE)");
        }
    }

    /// <summary>The seconds that the whole process of <c>ingest load</c> takes, with an empty database.</summary>
    public Task<double> LoadAsync(Log log) =>
        InDatabaseAsync(log.Workload, log.Answers, database => LoadAsync(log, database));

    public async Task<double> LoadAsync(Log log, TestDatabase database, int exitCode = 0)
    {
        await using var ingest = CreateRunner(database);
        return await TimeAsync(async () => (await WaitAsync(ingest.StartProcess(LoadArguments(log)))).Expect(exitCode));
    }

    public static string[] LoadArguments(Log log) => ["load", log.Path, "--layout", log.Workload.LayoutPath];

    public ValueTask DisposeAsync()
    {
        Folder.Dispose();
        return ValueTask.CompletedTask;
    }

    private Log Keep(string name, Func<string, Log> generate)
    {
        if (!_logs.TryGetValue(name, out var log))
        {
            log = _logs[name] = generate(Folder.PathOf(name));

            // Otherwise the kernel would write it out in the middle of a run.
            using var sync = Process.Start("sync");
            sync.WaitForExit();
        }

        return log;
    }
}
