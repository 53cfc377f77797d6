using Confluent.Kafka;
using Confluent.Kafka.Admin;
using Ingest.Sources.Kafka.Trial;

namespace Ingest.Tests.Sources.Kafka;

/// <summary>
/// The Kafka of one test: the brokers that <c>INGEST_TEST_KAFKA</c> names, or else a mock cluster of its own.
/// </summary>
internal sealed class TestBroker : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly IAdminClient _admin;
    private readonly Dictionary<string, int> _partitionCounts = [];
    private IProducer<byte[]?, byte[]?> _producer;

    private TestBroker(string? realBrokers, int mockBrokerCount)
    {
        Mock = realBrokers is null ? new MockCluster(mockBrokerCount) : null;
        Mock?.SetConsumerHeartbeat(200);
        Brokers = realBrokers ?? Mock!.Brokers;
        _producer = NewProducer(new ProducerConfig { EnableIdempotence = true });
        _admin = new AdminClientBuilder(
            new AdminClientConfig { BootstrapServers = Brokers, AllowAutoCreateTopics = false }
        )
            .SetLogHandler((_, _) => { })
            .Build();
    }

    public string Brokers { get; }

    /// <summary>Null on real brokers.</summary>
    public MockCluster? Mock { get; }

    /// <summary>Starts the names of this test's topics and groups, which may share real brokers with others.</summary>
    public string Prefix { get; } = $"ingest-test-{Guid.NewGuid().ToString("N")[..8]}";

    /// <summary>The shortest session that the brokers allow. A mock rebalance takes nearly as long.</summary>
    public int SessionMilliseconds => Mock is null ? 6000 : 2000;

    public static TestBroker Start(int mockBrokerCount = 1) =>
        new(
            Environment.GetEnvironmentVariable("INGEST_TEST_KAFKA") is { Length: > 0 } real ? real : null,
            mockBrokerCount
        );

    /// <summary>For a test that harms the brokers.</summary>
    public static TestBroker StartMock(int brokerCount = 1) => new(null, brokerCount);

    public IProducer<byte[]?, byte[]?> NewProducer(ProducerConfig settings)
    {
        settings.BootstrapServers = Brokers;
        settings.ReconnectBackoffMaxMs = 500;
        settings.TopicMetadataRefreshIntervalMs = 1000;
        settings.AllowAutoCreateTopics = false;
        settings.SocketTimeoutMs = 5000;
        return new ProducerBuilder<byte[]?, byte[]?>(settings).SetLogHandler((_, _) => { }).Build();
    }

    public async Task<string> CreateTopicAsync(int partitionCount = 1, string name = "events")
    {
        var topic = $"{Prefix}.{name}";
        _partitionCounts[topic] = partitionCount;
        if (Mock is not null)
        {
            Mock.CreateTopic(topic, partitionCount);
            return topic;
        }

        await _admin.CreateTopicsAsync([
            new TopicSpecification
            {
                Name = topic,
                NumPartitions = partitionCount,
                ReplicationFactor = -1,
            },
        ]);
        return topic;
    }

    public async Task RecreateTopicAsync(string topic)
    {
        if (Mock is null)
        {
            await _admin.DeleteTopicsAsync([topic]);
        }
        else
        {
            Mock.DeleteTopic(topic);
        }

        await CreateTopicAsync(_partitionCounts[topic], topic[(Prefix.Length + 1)..]);

        // A producer's sequence numbers belong to the old topic.
        _producer.Dispose();
        _producer = NewProducer(new ProducerConfig { EnableIdempotence = true });
    }

    public async Task DeleteRecordsAsync(string topic, int partition, long before)
    {
        if (Mock is null)
        {
            await _admin.DeleteRecordsAsync([new TopicPartitionOffset(topic, partition, before)]);
        }
        else
        {
            Mock.DeleteRecords(topic, partition, before);
        }
    }

    /// <summary>Deals the values out to the partitions in turn, from the first. A null is a tombstone.</summary>
    public Task SendAsync(string topic, params IEnumerable<byte[]?> values) =>
        SendAsync(topic, values.Select(value => new Message<byte[]?, byte[]?> { Value = value }));

    public async Task SendAsync(
        string topic,
        IEnumerable<Message<byte[]?, byte[]?>> messages,
        IProducer<byte[]?, byte[]?>? producer = null
    )
    {
        producer ??= _producer;
        await Task.WhenAll(messages.Select(ProduceAsync)).WaitAsync(Patience);

        Task ProduceAsync(Message<byte[]?, byte[]?> message, int index) =>
            producer.ProduceAsync(new TopicPartition(topic, index % _partitionCounts[topic]), message);
    }

    /// <summary>What lag tools see: the group's committed offsets in the topic, added up.</summary>
    public long CommittedIn(string topic, string group)
    {
        using var reader = NewConsumer(group);
        return reader.Committed(PartitionsOf(topic), Patience).Sum(committed => Math.Max(0, committed.Offset.Value));
    }

    public List<byte[]> ReadAll(string topic)
    {
        using var reader = NewConsumer($"{Prefix}.reader");
        reader.Assign(PartitionsOf(topic).Select(partition => new TopicPartitionOffset(partition, Offset.Beginning)));
        var values = new List<byte[]>();
        var open = _partitionCounts[topic];
        while (open > 0)
        {
            var result = reader.Consume(Patience) ?? throw new TimeoutException($"{topic} did not end.");
            if (result.IsPartitionEOF)
            {
                open--;
            }
            else
            {
                values.Add(result.Message.Value);
            }
        }

        return values;
    }

    public void Dispose()
    {
        if (Mock is null && _partitionCounts.Count > 0)
        {
            _admin.DeleteTopicsAsync(_partitionCounts.Keys).Wait(Patience);
        }

        _admin.Dispose();
        _producer.Dispose();
        Mock?.Dispose();
    }

    private IEnumerable<TopicPartition> PartitionsOf(string topic) =>
        Enumerable.Range(0, _partitionCounts[topic]).Select(partition => new TopicPartition(topic, partition));

    private IConsumer<Ignore, byte[]> NewConsumer(string group)
    {
        var settings = new ConsumerConfig
        {
            BootstrapServers = Brokers,
            GroupId = group,
            EnableAutoCommit = false,
            EnablePartitionEof = true,
            FetchWaitMaxMs = 10,
        };
        return new ConsumerBuilder<Ignore, byte[]>(settings).SetLogHandler((_, _) => { }).Build();
    }
}
