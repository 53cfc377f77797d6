using Confluent.Kafka;
using Ingest.Basics;
using Ingest.Output;
using Ingest.Pipeline;
using Ingest.Sinks.Errors;
using Ingest.Sources.Kafka.Client;

namespace Ingest.Sources.Kafka.Publishing;

/// <summary>Sends messages to one topic, and turns the first that is not delivered into an error.</summary>
internal sealed class TopicWriter : IDisposable
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(5);

    private readonly ClientSettings _settings;
    private readonly string _topic;
    private readonly TimeProvider _time;
    private readonly ConnectionTrouble _trouble;
    private readonly IProducer<Null, byte[]> _producer;
    private readonly Action<DeliveryReport<Null, byte[]>> _onDelivery;
    private volatile Error? _failure;
    private long _sentCount;
    private long _deliveredCount;

    /// <param name="wait">How long a message may take to be delivered.</param>
    public TopicWriter(ClientSettings settings, string topic, TimeSpan wait, TimeProvider time)
    {
        _settings = settings;
        _topic = topic;
        _time = time;
        _trouble = new ConnectionTrouble(settings);
        _onDelivery = OnDelivery;
        var builder = new ProducerBuilder<Null, byte[]>(settings.ForProducer(wait))
            .SetErrorHandler((_, error) => _trouble.Note(error))
            .SetLogHandler((_, _) => { });
        _producer = settings.Build(builder.Build);
    }

    /// <summary>All messages go to the first partition, so that they are read in their order.</summary>
    public bool KeepsOrder { get; init; }

    private long DeliveredCount => Interlocked.Read(ref _deliveredCount);

    /// <exception cref="ServiceException">No broker answers, or they refuse us.</exception>
    public void Connect()
    {
        using var admin = new DependentAdminClientBuilder(_producer.Handle).Build();
        try
        {
            admin.GetMetadata(_topic, ConnectTimeout);
            _trouble.Clear();
        }
        catch (KafkaException)
        {
            throw new ServiceException(_trouble.Explain());
        }
    }

    /// <summary>Waits while the client's bounded queue is full.</summary>
    public void Send(byte[] value, CancellationToken cancellation)
    {
        var target = new TopicPartition(_topic, KeepsOrder ? new Partition(0) : Partition.Any);
        while (true)
        {
            ThrowIfFailed(cancellation);
            try
            {
                _producer.Produce(target, new Message<Null, byte[]> { Value = value }, _onDelivery);
                _sentCount++;
                return;
            }
            catch (KafkaException refusal) when (refusal.Error.Code == ErrorCode.Local_QueueFull)
            {
                Task.Delay(Pause, _time, cancellation).Await();
            }
            catch (KafkaException refusal)
            {
                throw Explain(_failure ?? refusal.Error);
            }
        }
    }

    /// <summary>Returns once the brokers have acknowledged every message.</summary>
    public void Finish(CancellationToken cancellation)
    {
        while (DeliveredCount < _sentCount)
        {
            _producer.Flush(Pause);
            ThrowIfFailed(cancellation);
        }
    }

    public void Dispose() => _producer.Dispose();

    private void OnDelivery(DeliveryReport<Null, byte[]> report)
    {
        if (report.Error.IsError)
        {
            _failure ??= report.Error;
        }
        else
        {
            Interlocked.Increment(ref _deliveredCount);
        }
    }

    private void ThrowIfFailed(CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (_failure is { } failure)
        {
            throw Explain(failure);
        }
    }

    private Exception Explain(Error failure)
    {
        var delivered = DescribeDelivered();
        var reason = _settings.Redact(failure.Reason);
        return failure.Code switch
        {
            ErrorCode.MsgSizeTooLarge => new WrongInputException(
                "A message is larger than Kafka takes. "
                    + $"Raise --kafka-option message.max.bytes, and the topic's max.message.bytes.{delivered}"
            ),
            ErrorCode.UnknownTopicOrPart or ErrorCode.Local_UnknownTopic => new ServiceException(
                $"The topic '{_topic}' does not exist on {_settings.Brokers}, "
                    + $"and the brokers do not create topics on demand. Create it first.{delivered}"
            ),
            ErrorCode.Local_MsgTimedOut => new ServiceException(_trouble.Explain() + delivered),
            _ => new ServiceException(
                $"Kafka at {_settings.Brokers} refuses messages for '{_topic}': {reason}.{delivered}"
            ),
        };
    }

    private string DescribeDelivered()
    {
        if (DeliveredCount == 0)
        {
            return "";
        }

        var messages = Quantity.Count(DeliveredCount, "message");
        return $" At least {messages} went out before that, and publishing again repeats them.";
    }
}
