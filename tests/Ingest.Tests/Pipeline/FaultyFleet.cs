using Ingest.Tests.Sources.Files;

namespace Ingest.Tests.Pipeline;

internal enum Fault
{
    Kill,
    Freeze,
    Terminate,
    ServerCrash,
    CutConnections,
    BrokenCommit,
}

/// <summary>
/// Worker processes on one folder, and what can befall them. <c>INGEST_TEST_PROGRAM</c> names another build.
/// </summary>
internal sealed class FaultyFleet
{
    private const int WorkerCount = 3;

    /// <summary>
    /// Shuffled anew for each round, so that a short run has every kind. A broken commit comes in three forms.
    /// </summary>
    private static readonly Fault[] Round =
    [
        Fault.Kill,
        Fault.Kill,
        Fault.Terminate,
        Fault.Freeze,
        Fault.Freeze,
        Fault.Freeze,
        Fault.ServerCrash,
        Fault.CutConnections,
        Fault.CutConnections,
        Fault.BrokenCommit,
        Fault.BrokenCommit,
        Fault.BrokenCommit,
    ];

    private readonly FileScenario _scenario;
    private readonly FaultyProxy _proxy;
    private readonly Random _random;
    private readonly string[] _flags;
    private readonly RunningCommand[] _workers;
    private readonly List<Task> _thawing = [];
    private readonly List<Fault> _struck = [];

    public FaultyFleet(FileScenario scenario, FaultyProxy proxy, Random random, params string[] flags)
    {
        _scenario = scenario;
        _proxy = proxy;
        _random = random;
        _flags = flags;
        _workers = [.. Enumerable.Range(0, WorkerCount).Select(_ => StartWorker())];
    }

    public string Log => string.Join('\n', _workers.Select(worker => worker.Error));

    public static RunningCommand StartCommand(FileScenario scenario, string[] arguments)
    {
        scenario.Ingest.Program = Environment.GetEnvironmentVariable("INGEST_TEST_PROGRAM")
            ?? CommandRunner.BuiltProgram;
        return scenario.Ingest.StartProcess(arguments);
    }

    public static List<T> Shuffled<T>(IReadOnlyList<T> round, int count, Random random) =>
        [.. Enumerable.Range(0, count).SelectMany(_ => round.OrderBy(_ => random.Next())).Take(count)];

    public List<Fault> PlanFaults(int count) => Shuffled(Round, count, _random);

    public async Task StrikeAsync(Fault fault)
    {
        _struck.Add(fault);
        var victim = _random.Next(WorkerCount);
        switch (fault)
        {
            case Fault.Kill or Fault.Terminate:
                Assert.False(_workers[victim].HasExited, _workers[victim].Error);
                _workers[victim].Thaw();
                await (fault == Fault.Kill ? _workers[victim].KillAsync() : _workers[victim].StopAsync());
                _workers[victim] = StartWorker();
                break;
            case Fault.Freeze:
                _thawing.Add(FreezeAsync(_workers[victim], TimeSpan.FromMilliseconds(_random.Next(500, 3000))));
                break;
            case Fault.ServerCrash:
                await _scenario.Database.Server.CrashAsync();
                await _scenario.Database.Server.ResumeAsync();
                break;
            case Fault.CutConnections:
                _proxy.CutConnections();
                break;
            default:
                var form = _random.GetItems(Enum.GetValues<CommitFault>(), 1)[0];
                _proxy.BreakCommit(form, needsRows: _random.Next(4) > 0);
                break;
        }
    }

    /// <summary>
    /// Waits until the work is done, and stops the workers, none of which may have stopped by itself.
    /// </summary>
    public async Task FinishAsync(Func<Task<bool>> isDone, Func<string> describe)
    {
        await Task.WhenAll(_thawing);
        await Eventually.HoldsAsync(
            async () => await isDone() || Array.Exists(_workers, worker => worker.HasExited),
            () => $"{describe()}. The logs say:\n{Log}"
        );
        Assert.All(_workers, worker => Assert.False(worker.HasExited, worker.Error));
        await Task.WhenAll(_workers.Select(worker => worker.StopAsync()));
        Assert.DoesNotContain("ledger has gone back", Log);
    }

    public override string ToString() =>
        $"{_proxy.StruckCount} broken commits; {string.Join(", ", _struck.CountBy(fault => fault))}";

    private static async Task FreezeAsync(RunningCommand worker, TimeSpan duration)
    {
        worker.Freeze();
        await Task.Delay(duration);
        worker.Thaw();
    }

    private RunningCommand StartWorker()
    {
        var batchBytes = _random.Next(30_000, 150_000);
        string[] flags = ["--db", _proxy.Url, "--lease", "1s", "--batch-size", $"{batchBytes}", .. _flags];
        return StartCommand(_scenario, _scenario.WatchArguments(flags));
    }
}
