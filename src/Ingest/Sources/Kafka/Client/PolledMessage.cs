using System.Runtime.InteropServices;
using Confluent.Kafka;

namespace Ingest.Sources.Kafka.Client;

/// <summary>
/// A message, or an event in its place, still in librdkafka's memory; its spans are valid until it is disposed.
/// <c>IConsumer.Consume</c> makes several objects and a string of each message, which costs more than decoding it.
/// </summary>
internal readonly unsafe ref partial struct PolledMessage
{
    private readonly Fields* _message;

    private PolledMessage(Fields* message) => _message = message;

    public bool Exists => _message is not null;

    public ErrorCode Error => _message->Error;

    public string ErrorText => Marshal.PtrToStringUTF8(ErrorTextOf(_message)) ?? Error.GetReason();

    /// <summary>The topic's name in UTF-8; empty for an event that concerns no topic.</summary>
    public ReadOnlySpan<byte> Topic =>
        _message->Topic == 0 ? [] : MemoryMarshal.CreateReadOnlySpanFromNullTerminated(NameOf(_message->Topic));

    /// <summary>
    /// Tells topics apart for as long as their partitions are assigned. It is 0 for an event, whose topic may be a
    /// temporary copy.
    /// </summary>
    public nint TopicHandle => Error == ErrorCode.NoError ? _message->Topic : 0;

    public int Partition => _message->Partition;

    public long Offset => _message->Offset;

    /// <summary>Negative if the broker gives none.</summary>
    public int LeaderEpoch => LeaderEpochOf(_message);

    /// <summary>Milliseconds since 1970; -1 if the message has no timestamp.</summary>
    public long Timestamp => TimestampOf(_message, type: null);

    public bool IsTombstone => _message->Value is null;

    public ReadOnlySpan<byte> Value => new(_message->Value, (int)_message->ValueBytes);

    public bool HasKey => _message->Key is not null;

    public ReadOnlySpan<byte> Key => new(_message->Key, (int)_message->KeyBytes);

    /// <summary>
    /// Like <c>Consume</c>, this also calls the consumer's handlers. They must not throw.
    /// </summary>
    public static PolledMessage Poll(nint consumer, int timeoutMilliseconds) =>
        new(PollConsumer(consumer, timeoutMilliseconds));

    /// <summary>From within a handler, makes the poll that called it return without a message.</summary>
    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_yield")]
    public static partial void EndPoll(nint consumer);

    public bool TryGetHeader(int index, out ReadOnlySpan<byte> name, out ReadOnlySpan<byte> value, out bool isNull)
    {
        nint headers;
        byte* namePointer = null;
        byte* valuePointer = null;
        nuint valueBytes = 0;
        var hasHeaders = HeadersOf(_message, &headers) == ErrorCode.NoError;
        var exists =
            hasHeaders
            && HeaderAt(headers, (nuint)index, &namePointer, &valuePointer, &valueBytes) == ErrorCode.NoError;
        name = MemoryMarshal.CreateReadOnlySpanFromNullTerminated(namePointer);
        value = new(valuePointer, (int)valueBytes);
        isNull = valuePointer is null;
        return exists;
    }

    public void Dispose()
    {
        if (Exists)
        {
            Destroy(_message);
        }
    }

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_consumer_poll")]
    private static partial Fields* PollConsumer(nint consumer, int timeoutMilliseconds);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_message_destroy")]
    private static partial void Destroy(Fields* message);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_message_errstr")]
    private static partial nint ErrorTextOf(Fields* message);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_topic_name")]
    [SuppressGCTransition]
    private static partial byte* NameOf(nint topic);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_message_leader_epoch")]
    [SuppressGCTransition]
    private static partial int LeaderEpochOf(Fields* message);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_message_timestamp")]
    [SuppressGCTransition]
    private static partial long TimestampOf(Fields* message, int* type);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_message_headers")]
    private static partial ErrorCode HeadersOf(Fields* message, nint* headers);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_header_get_all")]
    private static partial ErrorCode HeaderAt(nint headers, nuint index, byte** name, byte** value, nuint* valueBytes);

    /// <summary><c>rd_kafka_message_t</c>, as <c>rdkafka.h</c> declares it.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private readonly struct Fields
    {
        public readonly ErrorCode Error;
        public readonly nint Topic;
        public readonly int Partition;
        public readonly byte* Value;
        public readonly nuint ValueBytes;
        public readonly byte* Key;
        public readonly nuint KeyBytes;
        public readonly long Offset;
    }
}
