using System.Runtime.InteropServices;
using Confluent.Kafka;

namespace Ingest.Sources.Kafka.Client;

/// <summary>
/// One administrative request to a chosen broker. <c>IAdminClient</c> asks only the controller, which may be down
/// while the topics are well, and which some clusters do not name at all.
/// </summary>
internal sealed partial class BrokerQuestion(nint client, int brokerId, TimeSpan timeout) : IDisposable
{
    /// <summary><c>RD_KAFKA_ADMIN_OP_ANY</c>.</summary>
    private const int AnyOperation = 0;

    private readonly nint _queue = NewQueue(client);
    private readonly nint _options = NewOptions(client, AnyOperation);
    private nint _answer;

    /// <param name="send">Makes the request, given its options and the queue for its answer.</param>
    /// <returns>The answer's event, which is valid until this is disposed.</returns>
    /// <exception cref="KafkaException">The broker did not answer in time, or has no such request.</exception>
    public nint Ask(Action<nint, nint> send)
    {
        var milliseconds = (int)timeout.TotalMilliseconds;
        Librdkafka.Check(SetBroker(_options, brokerId, error: 0, errorBytes: 0));
        Librdkafka.Check(SetTimeout(_options, milliseconds, error: 0, errorBytes: 0));
        send(_options, _queue);
        _answer = PollQueue(_queue, 2 * milliseconds);
        Librdkafka.Check(_answer == 0 ? ErrorCode.Local_TimedOut : ErrorOfAnswer(_answer));
        return _answer;
    }

    public void Dispose()
    {
        DestroyAnswer(_answer);
        DestroyOptions(_options);
        DestroyQueue(_queue);
    }

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_queue_new")]
    private static partial nint NewQueue(nint client);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_queue_poll")]
    private static partial nint PollQueue(nint queue, int timeoutMilliseconds);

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

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_event_error")]
    private static partial ErrorCode ErrorOfAnswer(nint answer);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_event_destroy")]
    private static partial void DestroyAnswer(nint answer);
}
