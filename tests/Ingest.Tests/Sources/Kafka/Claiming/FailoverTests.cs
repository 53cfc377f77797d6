using Ingest.Tests.Deploy;
using static Ingest.Tests.Sources.Kafka.KafkaScene;

namespace Ingest.Tests.Sources.Kafka.Claiming;

/// <summary>The database is replaced, under a running worker, by a copy of its cluster from earlier.</summary>
public sealed class FailoverTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(200)]
    public async Task Gap_is_loaded_from_the_ledgers_position_though_the_group_is_further(int laterCount)
    {
        await using var server = await TestServer.StartAsync();
        await using var scene = await CreateAsync(server: server);
        var topic = await scene.Broker.CreateTopicAsync(2);
        await scene.Broker.SendAsync(topic, Ticks(0, 100));
        var worker = scene.Run(topic);
        await scene.ExpectTicksAsync(worker, Enumerable.Range(0, 100));
        await CopyAsync(server);
        await scene.Broker.SendAsync(topic, Ticks(100, 300));
        await scene.ExpectTicksAsync(worker, Enumerable.Range(0, 300));
        await worker.WaitUntilAsync(
            () => Task.FromResult(scene.Broker.CommittedIn(topic, scene.Group) == 300),
            "the group's offsets"
        );

        await GoBackAsync(server, () => scene.Broker.SendAsync(topic, Ticks(300, 300 + laterCount)));

        await scene.ExpectTicksAsync(worker, Enumerable.Range(0, 300 + laterCount));
        Assert.Equal(1, CountIn(worker.Error, "The ledger has gone back"));
        using var http = new HttpClient { BaseAddress = await worker.WaitForAddressAsync() };
        await worker.WaitUntilAsync(async () => (await http.GetAsync("readyz")).IsSuccessStatusCode, "readiness");
        (await worker.StopAsync()).Expect(0);
    }

    [Fact]
    public async Task Source_that_is_gone_starts_where_it_did_and_leaves_alone_the_one_that_got_its_id()
    {
        await using var server = await TestServer.StartAsync();
        await using var scene = await CreateAsync(server: server);
        var topic = await scene.Broker.CreateTopicAsync();
        var file = scene.Ingest.Folder.Write("a.bin", [.. "CNT"u8, .. Tick(1000)]);
        await scene.Broker.SendAsync(topic, Ticks(900, 905));
        await CopyAsync(server);
        var worker = scene.Ingest.StartProcess(
            "run",
            "--layout",
            scene.LayoutPath,
            "--type",
            "tick",
            "--topic",
            topic,
            "--start",
            "latest"
        );
        await worker.WaitForLogAsync("Reading ");
        await scene.Broker.SendAsync(topic, Ticks(0, 10));
        await scene.ExpectTicksAsync(worker, Enumerable.Range(0, 10));

        worker.Freeze();
        await GoBackAsync(server, () => scene.Broker.SendAsync(topic, Ticks(10, 20)));
        (await scene.Ingest.RunAsync("load", file, "--layout", scene.LayoutPath)).Expect(0);
        worker.Thaw();

        await scene.ExpectTicksAsync(worker, [.. Enumerable.Range(0, 20), 1000]);
        var sources = await scene.Database.RowsAsync("select id, records_loaded from ingest.sources order by 1");
        Assert.Equal(["1|1", "2|20"], sources);
    }

    private static async Task CopyAsync(TestServer server)
    {
        await server.StopAsync();
        (await Tools.RunAsync("cp", "-a", server.Cluster, $"{server.Cluster}.older")).Expect(0);
        await server.ResumeAsync();
    }

    private static async Task GoBackAsync(TestServer server, Func<Task> meanwhile)
    {
        await server.CrashAsync();
        Directory.Delete(server.Cluster, recursive: true);
        Directory.Move($"{server.Cluster}.older", server.Cluster);
        await meanwhile();
        await server.ResumeAsync();
    }
}
