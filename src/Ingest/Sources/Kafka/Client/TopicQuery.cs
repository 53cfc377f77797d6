using System.Runtime.InteropServices;
using Confluent.Kafka;

namespace Ingest.Sources.Kafka.Client;

/// <param name="Id">Null if the broker is too old to give one.</param>
/// <param name="Leaders">The id of each partition's leader; null where there is none.</param>
internal sealed record TopicFacts(
    string Name,
    ErrorCode Error,
    string? Id,
    string? ClusterId,
    IReadOnlyDictionary<int, int?> Leaders
)
{
    public int PartitionCount => Leaders.Count;

    public bool IsMissing => Error is ErrorCode.UnknownTopicOrPart or ErrorCode.Local_UnknownTopic;
}

/// <summary>
/// Asks one broker about topics. <c>IAdminClient.DescribeTopicsAsync</c> asks only the controller, which may be down
/// while the topics are well, and which some clusters do not name at all.
/// </summary>
internal static unsafe partial class TopicQuery
{
    /// <summary><c>RD_KAFKA_ADMIN_OP_ANY</c>.</summary>
    private const int AnyOperation = 0;

    /// <exception cref="KafkaException">The broker did not answer in time.</exception>
    public static TopicFacts[] Ask(nint client, int brokerId, string[] topics, TimeSpan timeout)
    {
        var (queue, options, names) = (
            NewQueue(client),
            NewOptions(client, AnyOperation),
            NewNames(topics, (nuint)topics.Length)
        );
        nint answer = 0;
        try
        {
            Librdkafka.Check(SetBroker(options, brokerId, 0, 0));
            Librdkafka.Check(SetTimeout(options, (int)timeout.TotalMilliseconds, 0, 0));
            Describe(client, names, options, queue);
            answer = Await(queue, 2 * (int)timeout.TotalMilliseconds);
            Librdkafka.Check(answer == 0 ? ErrorCode.Local_TimedOut : ErrorOfAnswer(answer));

            var clusterId = ReadClusterId(client);
            var descriptions = DescriptionsOf(ResultOf(answer), out var count);
            return Array.ConvertAll(new Span<nint>(descriptions, (int)count).ToArray(), description =>
                Read(description, clusterId)
            );
        }
        finally
        {
            DestroyAnswer(answer);
            DestroyNames(names);
            DestroyOptions(options);
            DestroyQueue(queue);
        }
    }

    private static TopicFacts Read(nint description, string? clusterId)
    {
        var id = Marshal.PtrToStringUTF8(TextOf(IdOf(description)));
        var partitions = PartitionsOf(description, out var partitionCount);
        return new TopicFacts(
            Marshal.PtrToStringUTF8(NameOf(description))!,
            CodeOf(ErrorOf(description)),
            id.AsSpan().ContainsAnyExcept('A') ? id : null, // "No id" is the zero UUID, which is all A's in base64.
            clusterId,
            new Span<nint>(partitions, (int)partitionCount).ToArray().ToDictionary(NumberOf, ReadLeader)
        );
    }

    private static int? ReadLeader(nint partition)
    {
        var leader = LeaderOf(partition);
        return leader != 0 && BrokerIdOf(leader) >= 0 ? BrokerIdOf(leader) : null;
    }

    private static string? ReadClusterId(nint client)
    {
        var text = ClusterIdOf(client, 0);
        var id = Marshal.PtrToStringUTF8(text);
        Free(client, text);
        return string.IsNullOrEmpty(id) ? null : id;
    }

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_queue_new")]
    private static partial nint NewQueue(nint client);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_queue_poll")]
    private static partial nint Await(nint queue, int timeoutMilliseconds);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_queue_destroy")]
    private static partial void DestroyQueue(nint queue);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_AdminOptions_new")]
    private static partial nint NewOptions(nint client, int operation);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_AdminOptions_set_broker")]
    private static partial ErrorCode SetBroker(nint options, int brokerId, nint error, nuint errorBytes);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_AdminOptions_set_request_timeout")]
    private static partial ErrorCode SetTimeout(nint options, int milliseconds, nint error, nuint errorBytes);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_AdminOptions_destroy")]
    private static partial void DestroyOptions(nint options);

    [LibraryImport(
        Librdkafka.Name,
        EntryPoint = "rd_kafka_TopicCollection_of_topic_names",
        StringMarshalling = StringMarshalling.Utf8
    )]
    private static partial nint NewNames(string[] topics, nuint count);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_TopicCollection_destroy")]
    private static partial void DestroyNames(nint names);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_DescribeTopics")]
    private static partial void Describe(nint client, nint names, nint options, nint queue);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_event_error")]
    private static partial ErrorCode ErrorOfAnswer(nint answer);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_event_DescribeTopics_result")]
    private static partial nint ResultOf(nint answer);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_event_destroy")]
    private static partial void DestroyAnswer(nint answer);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_DescribeTopics_result_topics")]
    private static partial nint* DescriptionsOf(nint result, out nuint count);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_TopicDescription_name")]
    private static partial nint NameOf(nint description);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_TopicDescription_topic_id")]
    private static partial nint IdOf(nint description);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_TopicDescription_error")]
    private static partial nint ErrorOf(nint description);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_TopicDescription_partitions")]
    private static partial nint* PartitionsOf(nint description, out nuint count);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_TopicPartitionInfo_partition")]
    private static partial int NumberOf(nint partition);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_TopicPartitionInfo_leader")]
    private static partial nint LeaderOf(nint partition);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_Node_id")]
    private static partial int BrokerIdOf(nint broker);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_error_code")]
    private static partial ErrorCode CodeOf(nint error);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_Uuid_base64str")]
    private static partial nint TextOf(nint id);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_clusterid")]
    private static partial nint ClusterIdOf(nint client, int timeoutMilliseconds);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_mem_free")]
    private static partial void Free(nint client, nint memory);
}
