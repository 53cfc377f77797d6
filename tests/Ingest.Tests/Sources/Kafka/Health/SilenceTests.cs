using System.Net;
using System.Text.RegularExpressions;
using Confluent.Kafka;
using static Ingest.Tests.Sources.Kafka.KafkaScene;

namespace Ingest.Tests.Sources.Kafka.Health;

public sealed class SilenceTests
{
    private const int NoBroker = -1;

    [Theory]
    [InlineData((short)KafkaRequest.Fetch, ErrorCode.TopicAuthorizationFailed, "Kafka refuses us the topic")]
    [InlineData((short)KafkaRequest.JoinGroup, ErrorCode.GroupAuthorizationFailed, "refuses us the consumer group")]
    [InlineData(
        (short)KafkaRequest.ConsumerGroupHeartbeat,
        ErrorCode.GroupAuthorizationFailed,
        "refuses us the consumer"
    )]
    public Task Missing_permission_shows_until_it_is_granted(short request, ErrorCode error, string words) =>
        FailRequestsAsync((KafkaRequest)request, error, "refused", words);

    /// <summary>Each takes ten seconds of waiting to be believed, so they wait side by side.</summary>
    [Fact]
    public Task Stalls_show_until_they_end_and_idleness_is_none() =>
        Task.WhenAll(
            FailRequestsAsync(KafkaRequest.Fetch, ErrorCode.KafkaStorageError, "stalled", "the leader gives no answer"),
            FailRequestsAsync(KafkaRequest.Fetch, ErrorCode.InvalidMsg, "stalled", "fetches fail"),
            FailRequestsAsync(
                KafkaRequest.FindCoordinator,
                ErrorCode.GroupCoordinatorNotAvailable,
                "stalled",
                "no coordinator"
            ),
            MissCoordinatorInALongSessionAsync(),
            FailRequestsAsync(
                KafkaRequest.ConsumerGroupHeartbeat,
                ErrorCode.GroupLoadInProgress,
                "stalled",
                "does not finish"
            ),
            LoseLeaderAsync(restarts: false),
            LoseLeaderAsync(restarts: true),
            IdleBesideASpareWorkerAsync()
        );

    [Fact]
    public async Task Partition_that_has_no_leader_at_the_first_start_holds_up_no_other()
    {
        await using var scene = await CreateAsync(TestBroker.StartMock());
        scene.Broker.Mock!.AllowForNoLeader();
        var topic = await scene.Broker.CreateTopicAsync(2);
        await scene.Broker.SendAsync(topic, Ticks(0, 6));
        scene.Broker.Mock!.MoveLeader(topic, 1, NoBroker);

        var worker = scene.Run(topic);

        await scene.ExpectTicksAsync(worker, [0, 2, 4]);
        await ExpectSilenceAsync(worker, "stalled", $"Nothing arrives from {topic}-1: there is no leader");
        scene.Broker.Mock!.MoveLeader(topic, 1, broker: 1);
        await scene.ExpectTicksAsync(worker, Enumerable.Range(0, 6));
        await ExpectReadyAsync(worker);
    }

    [Fact]
    public async Task Batch_that_cannot_be_read_stops_its_partition_alone_and_nothing_is_skipped()
    {
        await using var scene = await CreateAsync(TestBroker.StartMock());
        var topic = await scene.Broker.CreateTopicAsync(2);
        await scene.Broker.SendAsync(topic, Ticks(0, 2));
        await KafkaWire.SendBrokenBatchAsync(scene.Broker.Brokers, topic);
        await scene.Broker.SendAsync(topic, Ticks(2, 4));

        var worker = scene.Run(topic);

        await ExpectSilenceAsync(worker, "failing", "the client cannot read what follows");
        await worker.WaitForLogAsync("is tried again");
        await scene.Broker.SendAsync(topic, Ticks(4, 6));
        await scene.ExpectTicksAsync(worker, [0, 1, 3, 5]);
        Assert.Equal(
            ["1", "3"],
            await scene.Database.RowsAsync("select next_offset from ingest.partitions order by partition")
        );
        Assert.Equal(1, CountIn(worker.Error, "the client cannot read what follows"));
    }

    [Fact]
    public async Task Messages_that_all_fail_show_until_one_loads()
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync();
        await scene.Broker.SendAsync(topic, Ticks(-9, 0));
        var worker = scene.Run(topic);
        await scene.WaitForAsync(worker, "select count(*) from ingest.rejects", "9");
        await ExpectReadyAsync(worker);

        await scene.Broker.SendAsync(topic, Tick(-10));

        await ExpectSilenceAsync(worker, "failing", "none of it loads: 10 rejects in a row");
        await scene.Broker.SendAsync(topic, Tick(0));
        await ExpectReadyAsync(worker);
    }

    [Fact]
    public async Task Pattern_shows_while_it_matches_nothing_and_a_topic_that_it_loses_leaves_no_trace()
    {
        await using var scene = await CreateAsync(TestBroker.StartMock());
        var worker = scene.Run($"^{scene.Broker.Prefix}");
        await ExpectSilenceAsync(worker, "missing", "matches the pattern");
        var leaving = await scene.Broker.CreateTopicAsync(name: "leaving");
        await scene.Broker.SendAsync(leaving, Tick(0));
        await scene.ExpectTicksAsync(worker, [0]);
        await ExpectReadyAsync(worker);

        scene.Broker.Mock!.DeleteTopic(leaving);
        await scene.Broker.SendAsync(await scene.Broker.CreateTopicAsync(name: "staying"), Tick(1));

        await scene.ExpectTicksAsync(worker, [0, 1]);
        await ExpectReadyAsync(worker);
    }

    [Fact]
    public async Task Topic_of_a_pattern_that_becomes_hidden_from_us_shows_until_it_is_back()
    {
        await using var scene = await CreateAsync(TestBroker.StartMock());
        var open = await scene.Broker.CreateTopicAsync(name: "open");
        var hidden = await scene.Broker.CreateTopicAsync(name: "hidden");
        await scene.Broker.SendAsync(hidden, Tick(0));
        var worker = scene.Run($"^{scene.Broker.Prefix}");
        await scene.ExpectTicksAsync(worker, [0]);

        scene.Broker.Mock!.FailTopic(hidden, ErrorCode.TopicAuthorizationFailed);

        // A topic that is found after the other was given up shows that the worker has looked again.
        await worker.WaitForLogAsync($"No longer reading .*{Regex.Escape(hidden)}");
        await scene.Broker.SendAsync(await scene.Broker.CreateTopicAsync(name: "later"), Tick(1));
        await scene.Broker.SendAsync(open, Tick(2));
        await scene.ExpectTicksAsync(worker, [0, 1, 2]);
        await ExpectSilenceAsync(worker, "refused", hidden);
        scene.Broker.Mock!.FailTopic(hidden, ErrorCode.NoError);
        await ExpectReadyAsync(worker);
    }

    private static async Task FailRequestsAsync(KafkaRequest request, ErrorCode error, string reason, string words)
    {
        await using var scene = await CreateAsync(TestBroker.StartMock());
        if (request == KafkaRequest.ConsumerGroupHeartbeat)
        {
            scene.UseConsumerProtocol();
        }

        var topic = await scene.Broker.CreateTopicAsync();
        await scene.Broker.SendAsync(topic, Ticks(0, 3));
        scene.Broker.Mock!.Fail(request, error);

        var worker = scene.Run(topic);

        await ExpectSilenceAsync(worker, reason, words);
        scene.Broker.Mock!.Heal(request);
        await scene.ExpectTicksAsync(worker, [0, 1, 2]);
        await ExpectReadyAsync(worker);
    }

    /// <summary>The end is not awaited, as the mock now and then takes a whole session over a join.</summary>
    private static async Task MissCoordinatorInALongSessionAsync()
    {
        await using var scene = await CreateAsync(TestBroker.StartMock());
        var topic = await scene.Broker.CreateTopicAsync();
        scene.Broker.Mock!.Fail(KafkaRequest.FindCoordinator, ErrorCode.GroupCoordinatorNotAvailable);

        var worker = scene.Run(topic, "--kafka-option", "session.timeout.ms=300000");

        await ExpectSilenceAsync(worker, "stalled", "no coordinator");
    }

    private static async Task LoseLeaderAsync(bool restarts)
    {
        await using var scene = await CreateAsync(TestBroker.StartMock());
        scene.Broker.Mock!.AllowForNoLeader();
        var topic = await scene.Broker.CreateTopicAsync(2);
        await scene.Broker.SendAsync(topic, Ticks(0, 2));
        var worker = scene.Run(topic);
        await scene.ExpectTicksAsync(worker, [0, 1]);

        scene.Broker.Mock!.MoveLeader(topic, 1, NoBroker);
        if (restarts)
        {
            await worker.StopAsync();
            worker = scene.Run(topic);
        }

        await ExpectSilenceAsync(worker, "stalled", $"Nothing arrives from {topic}-1: there is no leader");
        await scene.Broker.SendAsync(topic, Tick(2));
        await scene.ExpectTicksAsync(worker, [0, 1, 2]);
        scene.Broker.Mock!.MoveLeader(topic, 1, broker: 1);
        await ExpectReadyAsync(worker);
    }

    private static async Task IdleBesideASpareWorkerAsync()
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync();
        await scene.Broker.SendAsync(topic, Tick(0));
        RunningCommand[] workers = [scene.Run(topic), scene.Run(topic)];
        await scene.ExpectTicksAsync(workers[0], [0]);

        await Task.Delay(TimeSpan.FromSeconds(14));

        await Task.WhenAll(workers.Select(ExpectReadyAsync));
        await scene.Broker.SendAsync(topic, Tick(1));
        await scene.ExpectTicksAsync(workers[0], [0, 1]);
    }

    private static async Task ExpectSilenceAsync(RunningCommand worker, string reason, string words)
    {
        await worker.WaitForLogAsync(Regex.Escape(words));
        using var http = new HttpClient { BaseAddress = await worker.WaitForAddressAsync() };
        using var readiness = await http.GetAsync("readyz");

        Assert.Equal(HttpStatusCode.ServiceUnavailable, readiness.StatusCode);
        Assert.Contains(words, await readiness.Content.ReadAsStringAsync());
        Assert.Contains(words, await http.GetStringAsync("status.json"));
        Assert.Matches(
            $$"""ingest_pipeline_silent\{.*reason="{{reason}}".*\} 1\n""",
            await http.GetStringAsync("metrics")
        );
    }

    private static async Task ExpectReadyAsync(RunningCommand worker)
    {
        using var http = new HttpClient { BaseAddress = await worker.WaitForAddressAsync() };
        await worker.WaitUntilAsync(IsReadyAsync, "readiness, and no silence in the metrics");

        async Task<bool> IsReadyAsync() =>
            (await http.GetAsync("readyz")).IsSuccessStatusCode
            && !Regex.IsMatch(await http.GetStringAsync("metrics"), @"ingest_pipeline_silent\{.*\} 1\n");
    }
}
