using System.Runtime.InteropServices;
using Confluent.Kafka;

namespace Ingest.Sources.Kafka.Client;

/// <summary>
/// A seek that has the broker check, by leader epoch, that its log still leads up to the position. If it does not, the
/// consumer gets an error in place of messages. <c>IConsumer.Seek</c> of version 2.16 does not pass the epoch on.
/// </summary>
internal static unsafe partial class CheckedSeek
{
    /// <summary>False if the partition is not fetching yet, and so cannot seek.</summary>
    public static bool Try(IClient consumer, TopicPartition partition, long offset, int leaderEpoch)
    {
        var list = NewList(capacity: 1);
        var entry = Add(list, partition.Topic, partition.Partition);
        entry->Offset = offset;
        SetLeaderEpoch(entry, leaderEpoch);
        var error = Seek(Librdkafka.HandleOf(consumer), list, Timeout.Infinite);
        var isDone = error == 0 && entry->Error == ErrorCode.NoError;
        DestroyError(error);
        DestroyList(list);
        return isDone;
    }

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_topic_partition_list_new")]
    private static partial nint NewList(int capacity);

    [LibraryImport(
        Librdkafka.Name,
        EntryPoint = "rd_kafka_topic_partition_list_add",
        StringMarshalling = StringMarshalling.Utf8
    )]
    private static partial Entry* Add(nint list, string topic, int partition);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_topic_partition_set_leader_epoch")]
    private static partial void SetLeaderEpoch(Entry* entry, int leaderEpoch);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_seek_partitions")]
    private static partial nint Seek(nint consumer, nint list, int timeoutMilliseconds);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_error_destroy")]
    private static partial void DestroyError(nint error);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_topic_partition_list_destroy")]
    private static partial void DestroyList(nint list);

    /// <summary><c>rd_kafka_topic_partition_t</c>, as <c>rdkafka.h</c> declares it.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct Entry
    {
        public readonly nint Topic;
        public readonly int Partition;
        public long Offset;
        public readonly nint Metadata;
        public readonly nuint MetadataBytes;
        public readonly nint Opaque;
        public readonly ErrorCode Error;
    }
}
