using System.Diagnostics;
using Confluent.Kafka;
using Ingest.Basics;
using Ingest.Output;
using Ingest.Sinks.Errors;
using Ingest.Sources.Kafka.Client;

namespace Ingest.Sources.Kafka.Publishing;

/// <summary>Sends messages to one topic, and turns the first that is not delivered into an error.</summary>
internal sealed class TopicWriter : IDisposable
{
    private static readonly TimeSpan Step = TimeSpan.FromMilliseconds(50);

    private readonly ClientSettings _settings;
    private readonly string _topic;
    private readonly ConnectionTrouble _trouble;
    private readonly IProducer<Null, byte[]> _producer;
    private readonly Action<DeliveryReport<Null, byte[]>> _onDelivery;
    private volatile Error? _failure;
    private long _sentCount;
    private long _deliveredCount;

    /// <param name="wait">How long a message may take to be delivered.</param>
    public TopicWriter(ClientSettings settings, string topic, TimeSpan wait)
    {
        (_settings, _topic, _trouble, _onDelivery) = (settings, topic, new ConnectionTrouble(settings), OnDelivery);
        _producer = settings.Build(
            new ProducerBuilder<Null, byte[]>(settings.ForProducer(wait))
                .SetErrorHandler((_, error) => _trouble.Note(error))
                .SetLogHandler((_, _) => { })
                .Build
        );
    }

    public long DeliveredCount => Interlocked.Read(ref _deliveredCount);

    /// <exception cref="ServiceException">No broker answers, or they refuse us.</exception>
    public void Connect()
    {
        using var admin = new DependentAdminClientBuilder(_producer.Handle).Build();
        try
        {
            admin.GetMetadata(_topic, TimeSpan.FromSeconds(5));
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
        while (true)
        {
            ThrowIfFailed(cancellation);
            try
            {
                _producer.Produce(_topic, new Message<Null, byte[]> { Value = value }, _onDelivery);
                _sentCount++;
                return;
            }
            catch (KafkaException refusal)
            {
                _failure ??= refusal.Error.Code == ErrorCode.Local_QueueFull ? null : refusal.Error;
                cancellation.WaitHandle.WaitOne(Step);
            }
        }
    }

    /// <summary>Returns once the brokers have acknowledged every message.</summary>
    public void Finish(CancellationToken cancellation)
    {
        while (DeliveredCount < _sentCount)
        {
            _producer.Flush(Step);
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
        if (_failure is not { } failure)
        {
            return;
        }

        var delivered =
            DeliveredCount == 0
                ? ""
                : $" At least {Quantity.Count(DeliveredCount, "message")} went out before that, "
                    + "and publishing again repeats them.";
        throw failure.Code switch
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
                $"Kafka at {_settings.Brokers} refuses messages for '{_topic}': "
                    + $"{_settings.Redact(failure.Reason)}.{delivered}"
            ),
        };
    }
}
