using static Ingest.Tests.Sources.Kafka.KafkaScene;

namespace Ingest.Tests.Sources.Kafka.Batching;

public sealed class BadMessageTests
{
    private const string RejectCount = "select count(*) from ingest.rejects";

    [Fact]
    public async Task Poison_message_is_rejected_with_its_bytes_and_can_be_replayed()
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync();
        await scene.Broker.SendAsync(topic, Tick(0), [1, 2, 3], Tick(-7), Tick(1));

        await scene.LoadAsync(topic, 2, "--message-column", "key");

        Assert.Equal(
            [@"1|3|\x010203", @"2|5|\xaafffffff9"],
            await scene.Database.RowsAsync("select start_offset, byte_count, data from ingest.rejects order by 1")
        );
        var corrected = scene.Ingest.Folder.Write(
            "corrected.ksy",
            File.ReadAllText(scene.LayoutPath).Replace("min: 0", "min: -10")
        );
        await scene.Ingest.RunAsync("replay", "--layout", corrected, "--type", "tick");
        Assert.Equal(
            ["2|-7", "0|0", "3|1"],
            await scene.Database.RowsAsync("select _offset, number from counter.ticks order by 2")
        );
        Assert.Equal(
            ["3|3"],
            await scene.Database.RowsAsync("select records_loaded, bytes_rejected from ingest.sources")
        );
    }

    [Fact]
    public async Task Streaks_of_poison_messages_below_the_limit_do_not_stop_the_pipeline()
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync();
        await scene.Broker.SendAsync(topic, [.. Junk(999), Tick(0), .. Junk(999), Tick(1)]);

        await scene.LoadAsync(topic, 2, "--workers", "1");

        Assert.Equal(1998, await scene.Database.ScalarAsync<long>(RejectCount));
    }

    [Fact]
    public async Task Wrong_layout_stops_the_pipeline_and_keeps_what_came_before_it()
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync();
        await scene.Broker.SendAsync(topic, [.. Ticks(0, 10), .. Junk(5000)]);

        var result = (await scene.Run(topic).WaitForExitAsync()).Expect(1);

        Assert.Contains("Nothing decodes in 1,000 messages in a row", result.Error);
        Assert.Contains("sync", result.Error);
        Assert.Equal(10, (await scene.TicksAsync()).Count);
        Assert.InRange(await scene.Database.ScalarAsync<long>(RejectCount), 0, 999);
        Assert.Equal(["failed"], await scene.Database.RowsAsync("select state from ingest.sources"));

        var overridden = scene.Run(topic, "--max-bad-messages", "0");
        await scene.WaitForAsync(overridden, $"select state, ({RejectCount}) from ingest.sources", "loaded|5000");
    }

    [Fact]
    public async Task Starting_again_does_not_restart_the_count_of_bad_messages()
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync();
        await scene.Broker.SendAsync(topic, Junk(7));
        var worker = scene.Run(topic, "--max-bad-messages", "10");
        await scene.WaitForAsync(worker, RejectCount, "7");
        (await worker.StopAsync()).Expect(0);
        await scene.Broker.SendAsync(topic, Junk(7));

        (await scene.Run(topic, "--max-bad-messages", "10").WaitForExitAsync()).Expect(1);

        Assert.InRange(await scene.Database.ScalarAsync<long>(RejectCount), 7, 9);
    }

    [Fact]
    public async Task Row_that_PostgreSQL_refuses_is_rejected_and_its_neighbours_load()
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync();
        var worker = scene.Run(topic);
        await worker.WaitForLogAsync("Reading ");
        await scene.Database.ExecuteAsync("alter table counter.ticks add constraint unlucky check (number <> 13)");

        await scene.Broker.SendAsync(topic, Ticks(0, 20));

        await scene.ExpectTicksAsync(worker, Enumerable.Range(0, 20).Except([13]));
        Assert.Equal(
            ["13|t"],
            await scene.Database.RowsAsync("select start_offset, reason like '%unlucky%' from ingest.rejects")
        );
    }

    private static IEnumerable<byte[]> Junk(int count) => Enumerable.Repeat("{\"json\": true}"u8.ToArray(), count);
}
