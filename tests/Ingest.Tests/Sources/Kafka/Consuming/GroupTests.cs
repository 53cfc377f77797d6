using static Ingest.Tests.Sources.Kafka.KafkaScene;

namespace Ingest.Tests.Sources.Kafka.Consuming;

public sealed class GroupTests
{
    [Theory]
    [InlineData("group.protocol=classic")]
    [InlineData("partition.assignment.strategy=range")]
    [InlineData("group.protocol=consumer")]
    public async Task Workers_that_join_and_leave_share_the_partitions_and_store_each_message_once(string protocol)
    {
        await using var scene = await CreateAsync();
        if (protocol == "group.protocol=consumer")
        {
            scene.Ingest.Variables["INGEST_KAFKA_OPTION_SESSION_TIMEOUT_MS"] = scene.Ingest.Variables[
                "INGEST_KAFKA_OPTION_HEARTBEAT_INTERVAL_MS"
            ] = null;
        }

        var topic = await scene.Broker.CreateTopicAsync(4);
        var sentCount = 0;
        var first = scene.Run(topic, "--kafka-option", protocol);
        await SendUntilAsync(first, "Reading ");

        var second = scene.Run(topic, "--kafka-option", protocol);
        await SendUntilAsync(second, "Reading ");
        Assert.Contains("No longer reading", first.Error);
        var leaving = first.StopAsync();
        await SendAsync();
        (await leaving).Expect(0);
        await SendAsync();

        await scene.ExpectTicksAsync(second, Enumerable.Range(0, sentCount));
        await second.WaitUntilAsync(
            () => Task.FromResult(scene.Broker.CommittedIn(topic, scene.Group) == sentCount),
            "the group's offsets"
        );

        Task SendAsync() => scene.Broker.SendAsync(topic, Ticks(sentCount, sentCount += 40));

        Task SendUntilAsync(RunningCommand worker, string words) =>
            worker.WaitUntilAsync(
                async () =>
                {
                    await SendAsync();
                    return worker.Error.Contains(words);
                },
                words
            );
    }
}
