using System.Runtime.InteropServices;
using Confluent.Kafka;
using Confluent.Kafka.Admin;

namespace Ingest.Sources.Kafka.Client;

/// <summary>Asks one broker for a setting of a topic.</summary>
internal static unsafe partial class TopicSettingQuery
{
    /// <returns>Null if the broker does not give it, as to a user without the permission.</returns>
    /// <exception cref="KafkaException">The broker did not answer in time, or has no such request.</exception>
    public static string? Ask(nint client, int brokerId, string topic, string setting, TimeSpan timeout)
    {
        var resource = NewResource(ResourceType.Topic, topic);
        try
        {
            using var question = new BrokerQuestion(client, brokerId, timeout);
            var answer = question.Ask((options, queue) => Describe(client, [resource], count: 1, options, queue));
            var resources = ResourcesOf(ResultOf(answer), out var count);
            return count == 0 ? null : Find(setting, resources[0]);
        }
        finally
        {
            DestroyResource(resource);
        }
    }

    private static string? Find(string setting, nint resource)
    {
        var entries = EntriesOf(resource, out var count);
        foreach (var entry in new Span<nint>(entries, (int)count))
        {
            if (Marshal.PtrToStringUTF8(NameOf(entry)) == setting)
            {
                return Marshal.PtrToStringUTF8(ValueOf(entry));
            }
        }

        return null;
    }

    [LibraryImport(
        Librdkafka.Name,
        EntryPoint = "rd_kafka_ConfigResource_new",
        StringMarshalling = StringMarshalling.Utf8
    )]
    private static partial nint NewResource(ResourceType type, string name);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_ConfigResource_destroy")]
    private static partial void DestroyResource(nint resource);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_DescribeConfigs")]
    private static partial void Describe(
        nint client,
        ReadOnlySpan<nint> resources,
        nuint count,
        nint options,
        nint queue
    );

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_event_DescribeConfigs_result")]
    private static partial nint ResultOf(nint answer);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_DescribeConfigs_result_resources")]
    private static partial nint* ResourcesOf(nint result, out nuint count);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_ConfigResource_configs")]
    private static partial nint* EntriesOf(nint resource, out nuint count);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_ConfigEntry_name")]
    private static partial nint NameOf(nint entry);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_ConfigEntry_value")]
    private static partial nint ValueOf(nint entry);
}
