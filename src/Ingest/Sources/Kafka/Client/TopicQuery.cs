using System.Runtime.InteropServices;
using Confluent.Kafka;

namespace Ingest.Sources.Kafka.Client;

/// <summary>Asks one broker about topics.</summary>
internal static unsafe partial class TopicQuery
{
    /// <exception cref="KafkaException">The broker did not answer in time.</exception>
    public static TopicFacts[] Ask(nint client, int brokerId, string[] topics, TimeSpan timeout)
    {
        var names = NewNames(topics, (nuint)topics.Length);
        try
        {
            using var question = new BrokerQuestion(client, brokerId, timeout);
            var answer = question.Ask((options, queue) => Describe(client, names, options, queue));
            var clusterId = ReadClusterId(client);
            var descriptions = DescriptionsOf(ResultOf(answer), out var count);
            return [.. ToArray(descriptions, count).Select(description => Read(description, clusterId))];
        }
        finally
        {
            DestroyNames(names);
        }
    }

    private static TopicFacts Read(nint description, string? clusterId)
    {
        var name = Marshal.PtrToStringUTF8(NameOf(description))!;
        var partitions = PartitionsOf(description, out var partitionCount);
        var leaders = ToArray(partitions, partitionCount).ToDictionary(NumberOf, ReadLeader);
        return new TopicFacts(name, CodeOf(ErrorOf(description)), ReadTopicId(description), clusterId, leaders);
    }

    private static nint[] ToArray(nint* pointers, nuint count) => new Span<nint>(pointers, (int)count).ToArray();

    private static string? ReadTopicId(nint description)
    {
        // A topic without an id has the zero UUID, which is all A's in base64.
        var id = Marshal.PtrToStringUTF8(TextOf(IdOf(description)));
        return id.AsSpan().ContainsAnyExcept('A') ? id : null;
    }

    private static int? ReadLeader(nint partition)
    {
        var leader = LeaderOf(partition);
        return leader != 0 && BrokerIdOf(leader) >= 0 ? BrokerIdOf(leader) : null;
    }

    private static string? ReadClusterId(nint client)
    {
        var text = ClusterIdOf(client, timeoutMilliseconds: 0);
        var id = Marshal.PtrToStringUTF8(text);
        Free(client, text);
        return string.IsNullOrEmpty(id) ? null : id;
    }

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

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_event_DescribeTopics_result")]
    private static partial nint ResultOf(nint answer);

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
