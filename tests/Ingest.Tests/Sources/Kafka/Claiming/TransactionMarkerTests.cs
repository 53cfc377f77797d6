using Confluent.Kafka;
using static Ingest.Tests.Sources.Kafka.KafkaScene;

namespace Ingest.Tests.Sources.Kafka.Claiming;

public sealed class TransactionMarkerTests
{
    private const string Position = "select next_offset from ingest.partitions";

    [Fact]
    public async Task Truncation_behind_a_marker_is_noticed()
    {
        await using var scene = await CreateAsync(TestBroker.StartMock());
        var topic = await LoadTransactionAsync(scene, movesLeaderBeforeCommit: false);

        // The mock cannot truncate, so the ledger is told of five more offsets from the old leader.
        await scene.Database.ExecuteAsync(
            "update ingest.source_ranges set end_offset = 9; update ingest.partition_entries set furthest_offset = 9"
        );
        scene.Broker.Mock!.MoveLeader(topic, 0, broker: 1);
        await scene.Broker.SendAsync(topic, Ticks(3, 20));

        (await scene.Run(topic).WaitForExitAsync()).Expect(1);

        Assert.Equal(
            ["4|9"],
            await scene.Database.RowsAsync("select start_offset, end_offset from ingest.lost_offsets")
        );
    }

    [Fact]
    public async Task Marker_from_a_later_leader_than_its_messages_is_no_truncation()
    {
        await using var scene = await CreateAsync(TestBroker.StartMock());
        var topic = await LoadTransactionAsync(scene, movesLeaderBeforeCommit: true);
        await scene.Broker.SendAsync(topic, Ticks(3, 6));

        await scene.LoadAsync(topic, 6);

        Assert.Empty(await scene.Database.RowsAsync("select * from ingest.lost_offsets"));
    }

    /// <summary>Loads three messages and the marker that commits them.</summary>
    private static async Task<string> LoadTransactionAsync(KafkaScene scene, bool movesLeaderBeforeCommit)
    {
        var topic = await scene.Broker.CreateTopicAsync();
        using var producer = scene.Broker.NewProducer(new ProducerConfig { TransactionalId = topic });
        producer.InitTransactions(Eventually.Deadline);
        producer.BeginTransaction();
        var messages = Ticks(0, 3).Select(value => new Message<byte[]?, byte[]?> { Value = value });
        await scene.Broker.SendAsync(topic, messages, producer);
        if (movesLeaderBeforeCommit)
        {
            scene.Broker.Mock!.MoveLeader(topic, 0, broker: 1);
        }

        producer.CommitTransaction();
        var worker = scene.Run(topic);
        await scene.WaitForAsync(worker, Position, "4");
        (await worker.StopAsync()).Expect(0);
        return topic;
    }
}
