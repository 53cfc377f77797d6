using System.Runtime.InteropServices;
using Confluent.Kafka;
using Ingest.Sources.Kafka.Client;
using Ingest.Sources.Kafka.Trial;

namespace Ingest.Tests.Sources.Kafka;

/// <summary>What only tests ask of the mock cluster. Brokers count from 1.</summary>
internal static class MockFaults
{
    private const short MetadataRequest = 3;

    static MockFaults() => Librdkafka.ResolveFor(typeof(MockFaults).Assembly);

    public static void StopBroker(this MockCluster cluster, int broker) =>
        Librdkafka.Check(rd_kafka_mock_broker_set_down(cluster.Handle, broker));

    public static void StartBroker(this MockCluster cluster, int broker) =>
        Librdkafka.Check(rd_kafka_mock_broker_set_up(cluster.Handle, broker));

    public static void MoveLeader(this MockCluster cluster, string topic, int partition, int broker) =>
        Librdkafka.Check(rd_kafka_mock_partition_set_leader(cluster.Handle, Text(topic), partition, broker));

    public static void DeleteTopic(this MockCluster cluster, string topic) =>
        Librdkafka.Check(rd_kafka_mock_topic_delete(cluster.Handle, Text(topic)));

    public static void DeleteRecords(this MockCluster cluster, string topic, int partition, long before) =>
        Librdkafka.Check(rd_kafka_mock_partition_delete_records(cluster.Handle, Text(topic), partition, before));

    /// <summary>Makes the brokers answer every question about the topic with this error.</summary>
    public static void FailTopic(this MockCluster cluster, string topic, ErrorCode error) =>
        rd_kafka_mock_topic_set_error(cluster.Handle, Text(topic), error);

    /// <summary>
    /// Makes the brokers answer as those of Kafka 0.10.0 did: with no topic id, cluster id or leader epoch.
    /// </summary>
    public static void ActOld(this MockCluster cluster)
    {
        const short FetchRequest = 1;
        Librdkafka.Check(rd_kafka_mock_set_apiversion(cluster.Handle, MetadataRequest, 0, 1));
        Librdkafka.Check(rd_kafka_mock_set_apiversion(cluster.Handle, FetchRequest, 0, 4));
    }

    /// <summary>Makes the brokers answer every request of a kind with this error, until <see cref="Heal"/>.</summary>
    public static void Fail(this MockCluster cluster, KafkaRequest request, ErrorCode error)
    {
        ErrorCode[] errors = [.. Enumerable.Repeat(error, 100_000)];
        rd_kafka_mock_push_request_errors_array(cluster.Handle, request, (nuint)errors.Length, errors);
    }

    /// <summary>Call it before a consumer connects. Without a leader, later versions of Fetch crash the mock.</summary>
    public static void AllowForNoLeader(this MockCluster cluster) =>
        Librdkafka.Check(rd_kafka_mock_set_apiversion(cluster.Handle, (short)KafkaRequest.Fetch, 0, 11));

    public static void Heal(this MockCluster cluster, KafkaRequest request) =>
        rd_kafka_mock_clear_request_errors(cluster.Handle, request);

    /// <summary>Makes the first broker tell clients to come to another loopback port.</summary>
    public static void Advertise(this MockCluster cluster, int port) =>
        rd_kafka_mock_broker_set_host_port(cluster.Handle, 1, Text("127.0.0.1"), port);

    public static void SetConsumerHeartbeat(this MockCluster cluster, int milliseconds) =>
        rd_kafka_mock_set_group_consumer_heartbeat_interval_ms(cluster.Handle, milliseconds);

    private static byte[] Text(string text) => System.Text.Encoding.UTF8.GetBytes(text + '\0');

    [DllImport(Librdkafka.Name)]
    private static extern void rd_kafka_mock_push_request_errors_array(
        nint cluster,
        KafkaRequest request,
        nuint count,
        ErrorCode[] errors
    );

    [DllImport(Librdkafka.Name)]
    private static extern void rd_kafka_mock_clear_request_errors(nint cluster, KafkaRequest request);

    [DllImport(Librdkafka.Name)]
    private static extern void rd_kafka_mock_broker_set_host_port(nint cluster, int broker, byte[] host, int port);

    [DllImport(Librdkafka.Name)]
    private static extern ErrorCode rd_kafka_mock_broker_set_down(nint cluster, int broker);

    [DllImport(Librdkafka.Name)]
    private static extern ErrorCode rd_kafka_mock_broker_set_up(nint cluster, int broker);

    [DllImport(Librdkafka.Name)]
    private static extern ErrorCode rd_kafka_mock_partition_set_leader(
        nint cluster,
        byte[] topic,
        int partition,
        int broker
    );

    [DllImport(Librdkafka.Name)]
    private static extern ErrorCode rd_kafka_mock_topic_delete(nint cluster, byte[] topic);

    [DllImport(Librdkafka.Name)]
    private static extern ErrorCode rd_kafka_mock_partition_delete_records(
        nint cluster,
        byte[] topic,
        int partition,
        long before
    );

    [DllImport(Librdkafka.Name)]
    private static extern void rd_kafka_mock_topic_set_error(nint cluster, byte[] topic, ErrorCode error);

    [DllImport(Librdkafka.Name)]
    private static extern ErrorCode rd_kafka_mock_set_apiversion(
        nint cluster,
        short request,
        short minVersion,
        short maxVersion
    );

    [DllImport(Librdkafka.Name)]
    private static extern void rd_kafka_mock_set_group_consumer_heartbeat_interval_ms(nint cluster, int milliseconds);
}
