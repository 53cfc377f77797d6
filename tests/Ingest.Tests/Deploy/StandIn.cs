using System.Text.RegularExpressions;
using Ingest.Sources.Kafka.Trial;

namespace Ingest.Tests.Deploy;

/// <summary>
/// Runs the real command as a container or a unit would. Its arguments, variables and settings stay as they are, but
/// for places: absolute paths move under a temporary root, and the database, the brokers and the port are the test's
/// own.
/// </summary>
internal sealed partial class StandIn(TestDatabase database) : IAsyncDisposable
{
    private readonly CommandRunner _ingest = new();

    public TestDatabase Database { get; } = database;

    public MockCluster Kafka { get; } = new();

    [GeneratedRegex(@"(?m)(?<=^|: )/(?=[a-z])")]
    private static partial Regex Root { get; }

    [GeneratedRegex(@"(?<=kafka: )[\w.]+:\d+")]
    private static partial Regex Brokers { get; }

    public static async Task<StandIn> CreateAsync() => new(await TestDatabase.CreateAsync());

    public string PathOf(string path) => _ingest.Folder.PathOf(path.TrimStart('/'));

    public void MountFolder(string path) => Directory.CreateDirectory(PathOf(path));

    public void MountFile(string path, string text) =>
        _ingest.Folder.Write(path.TrimStart('/'), path.EndsWith(".yaml") ? Move(text) : text);

    public void SetVariable(string name, string value) =>
        _ingest.Variables[name] = name switch
        {
            "INGEST_DB" => Database.Url,
            "INGEST_LISTEN" => "127.0.0.1:0",
            _ => Move(value),
        };

    public RunningCommand Start(IEnumerable<string> arguments) => _ingest.StartProcess([.. arguments.Select(Move)]);

    public async Task PublishAsync(string topic, byte[] input, params string[] flags)
    {
        await using var publisher = new CommandRunner { Input = input };
        (await publisher.RunAsync(["publish", "-", "--kafka", Kafka.Brokers, "--topic", topic, .. flags])).Expect(0);
    }

    /// <summary>Waits for the probes' paths to answer, and then for the records.</summary>
    public async Task ExpectAsync(RunningCommand worker, IEnumerable<string> probePaths, long recordCount)
    {
        using var http = new HttpClient { BaseAddress = await worker.WaitForAddressAsync() };
        foreach (var path in probePaths)
        {
            await worker.WaitUntilAsync(async () => (await http.GetAsync(path)).IsSuccessStatusCode, path);
        }

        await worker.WaitUntilAsync(
            async () =>
                await Database.ScalarAsync<long>("select coalesce(sum(records_loaded), 0)::bigint from ingest.sources")
                == recordCount,
            "the records"
        );
    }

    public async ValueTask DisposeAsync()
    {
        await _ingest.DisposeAsync();
        await Database.DisposeAsync();
        Kafka.Dispose();
    }

    private string Move(string text) => Brokers.Replace(Root.Replace(text, _ingest.Folder.Path + "/"), Kafka.Brokers);
}
