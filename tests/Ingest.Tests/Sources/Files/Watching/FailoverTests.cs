using static Ingest.Tests.Sources.Files.NumberedLog;

namespace Ingest.Tests.Sources.Files.Watching;

public sealed class FailoverTests
{
    /// <summary>
    /// A copy with no records is from before the sources were made, whose ids are then given out again.
    /// </summary>
    [Theory]
    [InlineData(0)]
    [InlineData(100)]
    public async Task Worker_loads_again_what_an_older_copy_of_the_database_lacks(int copiedCount)
    {
        await using var server = await TestServer.StartAsync();
        await using var scenario = await CreateScenarioAsync(server);
        var name = scenario.Database.Name;
        await scenario.LoadAsync("growing", Range(0, copiedCount));
        await CloseAsync(server, name);
        await server.ExecuteAsync($"create database older template {name}");
        await server.ExecuteAsync($"alter database {name} allow_connections true");
        scenario.Write("growing", Range(0, 200));
        scenario.Write("finished", Range(1000, 50));
        var worker = await scenario.WatchAsync("--lease", "1s");
        await scenario.AwaitCountAsync(worker, "logs.records", 250);
        await scenario.AwaitSettledAsync(worker);

        await CloseAsync(server, name);
        await server.ExecuteAsync($"alter database {name} rename to lost");
        await server.ExecuteAsync($"alter database older rename to {name}");
        scenario.Append("growing", Range(200, 100));

        await worker.WaitForLogAsync("The ledger has gone back");
        await scenario.AwaitSourcesAsync(worker, "finished loaded 50", "growing loaded 300");
        await VerifyAsync(scenario, [.. Enumerable.Range(0, 300), .. Enumerable.Range(1000, 50)]);
    }

    private static async Task CloseAsync(TestServer server, string database)
    {
        await server.ExecuteAsync($"alter database {database} allow_connections false");
        await server.CutConnectionsAsync();
    }
}
