using System.Runtime.InteropServices;
using Confluent.Kafka;
using Ingest.Sources.Kafka.Client;

namespace Ingest.Sources.Kafka.Trial;

/// <summary>
/// librdkafka's in-memory brokers, which speak the wire protocol on loopback to any process. They are for trials and
/// tests: a partition keeps only its last 5 MiB.
/// </summary>
internal sealed partial class MockCluster : IDisposable
{
    /// <summary>The cluster needs a client to own it. This one connects to nothing.</summary>
    private readonly IProducer<Null, Null> _owner = new ProducerBuilder<Null, Null>(new ProducerConfig())
        .SetLogHandler((_, _) => { })
        .Build();

    static MockCluster() => Librdkafka.Load();

    public MockCluster(int brokerCount = 1)
    {
        Handle = NewCluster(Librdkafka.HandleOf(_owner), brokerCount);
        if (Handle == 0)
        {
            throw new IOException("The mock Kafka cluster could not open a port on 127.0.0.1.");
        }

        SetInitialRebalanceDelay(Handle, milliseconds: 0);
        Brokers = Marshal.PtrToStringUTF8(Bootstraps(Handle))!;
    }

    public nint Handle { get; }

    /// <summary>The brokers' addresses, as <c>--kafka</c> takes them.</summary>
    public string Brokers { get; }

    public void CreateTopic(string topic, int partitionCount) =>
        Librdkafka.Check(CreateTopic(Handle, topic, partitionCount, replicaCount: 1));

    public void Dispose()
    {
        DestroyCluster(Handle);
        _owner.Dispose();
    }

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_mock_cluster_new")]
    private static partial nint NewCluster(nint client, int brokerCount);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_mock_cluster_destroy")]
    private static partial void DestroyCluster(nint cluster);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_mock_cluster_bootstraps")]
    private static partial nint Bootstraps(nint cluster);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_mock_group_initial_rebalance_delay_ms")]
    private static partial void SetInitialRebalanceDelay(nint cluster, int milliseconds);

    [LibraryImport(
        Librdkafka.Name,
        EntryPoint = "rd_kafka_mock_topic_create",
        StringMarshalling = StringMarshalling.Utf8
    )]
    private static partial ErrorCode CreateTopic(nint cluster, string topic, int partitionCount, int replicaCount);
}
