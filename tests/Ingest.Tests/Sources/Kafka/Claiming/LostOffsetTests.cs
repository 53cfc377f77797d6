using static Ingest.Tests.Sources.Kafka.KafkaScene;

namespace Ingest.Tests.Sources.Kafka.Claiming;

public sealed class LostOffsetTests
{
    private const string Losses = "select start_offset, end_offset, cause from ingest.lost_offsets";

    [Fact]
    public async Task Topic_that_is_created_again_is_a_new_source_whether_or_not_the_worker_runs()
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync();
        await scene.Broker.SendAsync(topic, Ticks(0, 5));
        await scene.LoadAsync(topic, 5);

        // Each new topic is longer than the last, so the old position is a valid one in it.
        await RecreateAsync(Ticks(5, 15));
        var worker = scene.Run(topic);
        await scene.ExpectTicksAsync(worker, Enumerable.Range(0, 15));
        await RecreateAsync(Ticks(15, 40));
        await scene.ExpectTicksAsync(worker, Enumerable.Range(0, 40));

        Assert.Equal(
            ["5", "10", "25"],
            await scene.Database.RowsAsync("select records_loaded from ingest.sources order by id")
        );
        Assert.Empty(await scene.Database.RowsAsync(Losses));

        async Task RecreateAsync(IEnumerable<byte[]> values)
        {
            await scene.Broker.RecreateTopicAsync(topic);
            await scene.Broker.SendAsync(topic, values);
        }
    }

    [Fact]
    public async Task Offsets_lost_to_retention_stop_the_worker_until_it_is_told_to_go_on()
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync();
        await scene.Broker.SendAsync(topic, Ticks(0, 5));
        await scene.LoadAsync(topic, 5);
        await scene.Broker.SendAsync(topic, Ticks(5, 12));
        await scene.Broker.SendAsync(topic, Ticks(12, 15));
        await scene.Broker.DeleteRecordsAsync(topic, 0, before: 12);

        var stopped = (await scene.Run(topic).WaitForExitAsync()).Expect(1);

        Assert.Contains(
            $"Offsets 5 to 11 of {topic}-0 were deleted from Kafka before they were loaded.",
            stopped.Error
        );
        Assert.Equal(["5|12|retention"], await scene.Database.RowsAsync(Losses));
        Assert.Equal(["failed|5"], await scene.Database.RowsAsync("select state, records_loaded from ingest.sources"));

        var worker = scene.Run(topic, "--on-lost-offsets", "continue");

        await scene.ExpectTicksAsync(worker, [0, 1, 2, 3, 4, 12, 13, 14]);
        Assert.Equal(1, CountIn(worker.Error, "Offsets 5 to 11"));
        Assert.Equal(["5|12|retention"], await scene.Database.RowsAsync(Losses));
    }

    [Fact]
    public async Task What_was_deleted_before_the_first_start_or_after_loading_is_no_loss()
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync();
        await scene.Broker.SendAsync(topic, Ticks(100, 110));
        await scene.Broker.DeleteRecordsAsync(topic, 0, before: 10);
        await scene.Broker.SendAsync(topic, Ticks(0, 5));
        await scene.LoadAsync(topic, 5);
        await scene.Broker.DeleteRecordsAsync(topic, 0, before: 15);
        await scene.Broker.SendAsync(topic, Ticks(5, 8));

        await scene.LoadAsync(topic, 8);

        Assert.Empty(await scene.Database.RowsAsync(Losses));
    }

    [Fact]
    public async Task Log_that_a_new_leader_truncated_goes_on_as_a_new_source_where_it_parted()
    {
        await using var scene = await CreateAsync(TestBroker.StartMock(2));
        var topic = await scene.Broker.CreateTopicAsync();
        scene.Broker.Mock!.MoveLeader(topic, 0, broker: 1);
        await scene.Broker.SendAsync(topic, Ticks(0, 10));
        await scene.LoadAsync(topic, 10);

        // The mock cannot truncate, so the ledger is told of five more messages from the old leader, which the new one
        // never got.
        await scene.Database.ExecuteAsync(
            "update ingest.source_ranges set end_offset = 15; update ingest.partition_entries set furthest_offset = 15"
        );
        scene.Broker.Mock!.MoveLeader(topic, 0, broker: 2);
        await scene.Broker.SendAsync(topic, Ticks(10, 20));

        await scene.LoadAsync(topic, 20, "--on-lost-offsets", "continue");

        Assert.Equal(["10|15|truncation"], await scene.Database.RowsAsync(Losses));
        Assert.Equal(
            ["0|10", "10|10"],
            await scene.Database.RowsAsync("select start_offset, messages from ingest.partitions order by source_id")
        );
    }

    [Fact]
    public async Task Brokers_without_ids_or_epochs_work_with_one_warning()
    {
        var broker = TestBroker.StartMock();
        broker.Mock!.ActOld();
        await using var scene = await CreateAsync(broker);
        var topic = await broker.CreateTopicAsync(2);
        await broker.SendAsync(topic, Ticks(0, 10));
        await scene.LoadAsync(topic, 10);
        await broker.SendAsync(topic, Ticks(10, 20));

        var result = await scene.LoadAsync(topic, 20);

        Assert.Equal(1, CountIn(result.Error, "The brokers give no topic ids"));
        Assert.Equal(["|", "|"], await scene.Database.RowsAsync("select topic_id, cluster_id from ingest.partitions"));
    }
}
