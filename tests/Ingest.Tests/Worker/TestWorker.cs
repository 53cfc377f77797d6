using System.Net;
using System.Text.RegularExpressions;
using Ingest.TestSupport.Workloads;

namespace Ingest.Tests.Worker;

/// <summary>A worker that watches a folder, with a database of its own and a client for what it serves.</summary>
internal sealed class TestWorker(TestDatabase database) : IAsyncDisposable
{
    public TestDatabase Database { get; } = database;

    public CommandRunner Runner { get; } = new(database.Url);

    public RunningCommand Command { get; private set; } = null!;

    public HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false });

    public string[] Watching =>
        [
            "run",
            "--layout",
            Workload.Tagged.LayoutPath,
            "--watch",
            Directory.CreateDirectory(Runner.Folder.PathOf("in")).FullName,
            "--quiet-time",
            "200ms",
        ];

    public static async Task<TestWorker> CreateAsync(TestServer? ownServer = null) =>
        new(await TestDatabase.CreateAsync(ownServer));

    /// <summary>Starts in this process, on the tagged workload, and waits until it is ready.</summary>
    public static async Task<TestWorker> StartAsync(params string[] flags)
    {
        var worker = await CreateAsync();
        await worker.FollowAsync(worker.Runner.Start([.. worker.Watching, .. flags]));
        await worker.WaitForReadinessAsync(HttpStatusCode.OK);
        return worker;
    }

    /// <summary>A log of the tagged workload in which one record's checksum is wrong.</summary>
    public static GeneratedLog DamagedLog(int recordCount, int damagedIndex)
    {
        var log = Workload.Tagged.Generate(recordCount);
        log.Record(damagedIndex).Span[^1] ^= 1;
        return log;
    }

    public async Task FollowAsync(RunningCommand command)
    {
        Command = command;
        Http.BaseAddress = new UriBuilder(await command.WaitForAddressAsync()) { Host = "127.0.0.1" }.Uri;
    }

    public void Drop(string name, byte[] bytes, string folder = "in") =>
        File.Move(Runner.Folder.Write("upload", bytes), Runner.Folder.PathOf($"{folder}/{name}"));

    public async Task<(HttpStatusCode Status, string Text)> GetAsync(
        string path,
        params (string Name, string Value)[] headers
    )
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, path);
        Array.ForEach(headers, header => request.Headers.Add(header.Name, header.Value));
        using var response = await Http.SendAsync(request);
        return (response.StatusCode, await response.Content.ReadAsStringAsync());
    }

    public Task WaitForReadinessAsync(HttpStatusCode status, string text = "")
    {
        return Command.WaitUntilAsync(SaysSoAsync, $"/readyz to say {status} {text}");

        async Task<bool> SaysSoAsync()
        {
            var reply = await GetAsync("/readyz");
            return reply.Status == status && reply.Text.Contains(text);
        }
    }

    /// <summary>The sum of a metric's series that have all the given labels.</summary>
    public async Task<double> MetricAsync(string name, params string[] labels) =>
        Regex
            .Matches(await Http.GetStringAsync("/metrics"), $@"^{name}(\{{.*\}})? (\S+)$", RegexOptions.Multiline)
            .Where(series => labels.All(series.Value.Contains))
            .Sum(series => double.Parse(series.Groups[2].Value));

    public Task WaitForMetricAsync(string name, double value, params string[] labels) =>
        Command.WaitUntilAsync(async () => await MetricAsync(name, labels) == value, $"{name} to be {value}");

    public async ValueTask DisposeAsync()
    {
        Http.Dispose();
        await Runner.DisposeAsync();
        await Database.DisposeAsync();
    }
}
