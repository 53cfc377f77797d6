using System.Net;
using Confluent.Kafka;
using static Ingest.Tests.Sources.Kafka.KafkaScene;

namespace Ingest.Tests.Sources.Kafka.Consuming;

public sealed class OutageTests
{
    [Fact]
    public async Task Worker_stays_in_its_group_through_a_database_outage_longer_than_the_poll_interval()
    {
        await using var server = await TestServer.StartAsync();
        await using var scene = await CreateAsync(server: server);
        var topic = await scene.Broker.CreateTopicAsync(4);
        const int PollInterval = 6000;
        var worker = scene.Run(
            topic,
            "--batch-size",
            "8KiB",
            "--kafka-option",
            $"max.poll.interval.ms={PollInterval}",
            "--kafka-option",
            $"session.timeout.ms={PollInterval}"
        );
        await scene.Broker.SendAsync(topic, Ticks(0, 100));
        await scene.ExpectTicksAsync(worker, Enumerable.Range(0, 100));

        await server.CrashAsync();
        await scene.Broker.SendAsync(topic, Ticks(100, 20_000));
        await worker.WaitForLogAsync("Waiting for PostgreSQL");
        await Task.Delay(PollInterval + 2000);
        Assert.Equal(100, scene.Broker.CommittedIn(topic, scene.Group));
        await server.ResumeAsync();

        await scene.ExpectTicksAsync(worker, Enumerable.Range(0, 20_000));
        Assert.Equal(1, CountIn(worker.Error, "Reading "));
        Assert.Empty(await scene.Database.RowsAsync("select * from ingest.rejects"));
    }

    [Fact]
    public async Task Partitions_that_are_assigned_during_a_database_outage_load_after_it()
    {
        await using var server = await TestServer.StartAsync();
        await using var scene = await CreateAsync(server: server);
        var interval = scene.Broker.SessionMilliseconds;
        var worker = scene.Run($"^{scene.Broker.Prefix}.*", "--kafka-option", $"max.poll.interval.ms={interval}");
        await worker.WaitForLogAsync("No topic on .* matches the pattern");

        await server.CrashAsync();
        await scene.Broker.SendAsync(await scene.Broker.CreateTopicAsync(2), Ticks(0, 10));
        await worker.WaitForLogAsync("Waiting for PostgreSQL");
        await Task.Delay(interval + 1000);
        await server.ResumeAsync();

        await scene.ExpectTicksAsync(worker, Enumerable.Range(0, 10));
    }

    [Fact]
    public async Task Unreachable_broker_is_reported_once_and_waited_for()
    {
        await using var scene = await CreateAsync(TestBroker.StartMock());
        var topic = await scene.Broker.CreateTopicAsync();
        await scene.Broker.SendAsync(topic, Ticks(0, 5));
        scene.Broker.Mock!.StopBroker(1);

        var worker = scene.Run(topic);

        await worker.WaitForLogAsync($"Cannot reach Kafka at {scene.Broker.Brokers}");
        using var http = new HttpClient { BaseAddress = await worker.WaitForAddressAsync() };
        Assert.Equal(HttpStatusCode.OK, (await http.GetAsync("healthz")).StatusCode);
        Assert.Contains("Cannot reach Kafka", await (await http.GetAsync("readyz")).Content.ReadAsStringAsync());
        scene.Broker.Mock!.StartBroker(1);
        await scene.ExpectTicksAsync(worker, Enumerable.Range(0, 5));
        await worker.WaitUntilAsync(async () => (await http.GetAsync("readyz")).IsSuccessStatusCode, "readiness");
        Assert.Equal(1, CountIn(worker.Error, "Cannot reach Kafka"));
    }

    [Fact]
    public async Task Missing_topic_is_reported_once_and_waited_for()
    {
        await using var scene = await CreateAsync();
        var worker = scene.Run($"{scene.Broker.Prefix}.late");
        await worker.WaitForLogAsync("late' does not exist");

        await scene.Broker.SendAsync(await scene.Broker.CreateTopicAsync(name: "late"), Tick(0));

        await scene.ExpectTicksAsync(worker, [0]);
        Assert.Equal(1, CountIn(worker.Error, "does not exist"));
    }

    [Fact]
    public async Task Topic_that_our_user_may_not_read_is_reported_once_and_waited_for()
    {
        await using var scene = await CreateAsync(TestBroker.StartMock());
        var topic = await scene.Broker.CreateTopicAsync();
        await scene.Broker.SendAsync(topic, Tick(0));
        scene.Broker.Mock!.FailTopic(topic, ErrorCode.TopicAuthorizationFailed);
        var worker = scene.Run(topic);
        await worker.WaitForLogAsync("Kafka refuses us the topic");

        scene.Broker.Mock!.FailTopic(topic, ErrorCode.NoError);

        await scene.ExpectTicksAsync(worker, [0]);
        Assert.Equal(1, CountIn(worker.Error, "Kafka refuses us the topic"));
    }

    [Fact]
    public async Task Refused_login_is_reported_without_the_password()
    {
        await using var scene = await CreateAsync(TestBroker.StartMock());
        var properties = scene.Ingest.Folder.Write(
            "client.properties",
            "security.protocol=SASL_PLAINTEXT\nsasl.mechanism=PLAIN\nsasl.username=ingest\ndebug=all\n"
        );
        scene.Ingest.Variables["INGEST_KAFKA_OPTION_SASL_PASSWORD"] = "open-sesame";

        var worker = scene.Run("events", "--kafka-properties", properties, "--log-level", "debug");

        await worker.WaitForLogAsync("refuses our login");
        var result = (await worker.StopAsync()).Expect(0);
        Assert.Equal(1, CountIn(result.Error, "refuses our login"));
        Assert.DoesNotContain("open-sesame", result.Error);
    }
}
