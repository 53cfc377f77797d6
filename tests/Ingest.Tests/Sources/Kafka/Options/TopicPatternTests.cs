using Ingest.Sources.Kafka.Options;
using static Ingest.Tests.Sources.Kafka.KafkaScene;

namespace Ingest.Tests.Sources.Kafka.Options;

public sealed class TopicPatternTests
{
    [Theory]
    [InlineData("^events", "events-1", true)]
    [InlineData("^events", "old-events", false)]
    [InlineData("^events$", "events-1", false)]
    [InlineData(@"^site-\d+$", "site-12", true)]
    [InlineData("^site-[[:digit:]]+$", "site-12", true)]
    [InlineData("^site-[^[:digit:]]+$", "site-12", false)]
    [InlineData("^(?!test-)", "test-1", false)]
    public void Pattern_matches_the_start_of_a_name(string pattern, string topic, bool matches) =>
        Assert.Equal(matches, new TopicPattern(pattern).Matches(topic));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Either_group_protocol_is_told_names_and_no_pattern(bool usesConsumerProtocol)
    {
        await using var scene = await CreateAsync();
        if (usesConsumerProtocol)
        {
            scene.UseConsumerProtocol();
        }

        await scene.Broker.SendAsync(await scene.Broker.CreateTopicAsync(name: "events-1"), Tick(0));
        await scene.Broker.SendAsync(await scene.Broker.CreateTopicAsync(name: "old-events"), Tick(99));

        var result = await scene.LoadAsync(
            $"^{scene.Broker.Prefix}.events",
            1,
            "--kafka-option",
            "debug=cgrp,consumer"
        );

        // The mock matches patterns as the client does, so only the trace shows what a broker would be told.
        var trace = result.Error.Split('\n').Where(line => line.Contains("librdkafka")).ToList();
        Assert.Contains(trace, line => line.Contains("SUBSCRIBE"));
        Assert.DoesNotContain(trace, line => line.Contains('^'));
    }
}
