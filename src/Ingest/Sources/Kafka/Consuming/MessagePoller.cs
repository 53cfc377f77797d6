using System.Runtime.CompilerServices;
using Confluent.Kafka;
using Ingest.Pipeline;
using Ingest.Sources.Kafka.Batching;
using Ingest.Sources.Kafka.Claiming;
using Ingest.Sources.Kafka.Client;
using Ingest.Sources.Kafka.Partitions;

namespace Ingest.Sources.Kafka.Consuming;

/// <summary>
/// Polls the consumer, puts its messages in the outbox, and acts on the ends and errors that come in their place. The
/// polling thread owns it.
/// </summary>
internal sealed class MessagePoller(
    SessionServices services,
    nint consumer,
    Assignment assignment,
    Delivery delivery,
    CancellationToken stopping
)
{
    public const int PollMilliseconds = 50;

    private const int MessagesPerRound = 2048;

    private static readonly TimeSpan PositionCheckDelay = TimeSpan.FromMilliseconds(5);

    private readonly Outbox _outbox = delivery.Outbox;

    /// <summary>Polls at least once, even if the outbox is full, as that keeps the consumer in its group.</summary>
    /// <remarks>
    /// Optimised from the first call, as a backlog of millions of messages passes before it would be compiled again.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PollRound()
    {
        var timeoutMilliseconds = PollMilliseconds;
        var arePositionsChecked = assignment.TryCheckPositions();
        if (!arePositionsChecked)
        {
            // Waiting in the poll would let messages in before their position is checked.
            timeoutMilliseconds = 0;
            services.Time.Sleep(PositionCheckDelay, CancellationToken.None);
        }

        for (var count = 0; count < MessagesPerRound; count++)
        {
            using var message = PolledMessage.Poll(consumer, timeoutMilliseconds);
            if (!message.Exists)
            {
                return;
            }

            if (message.Error != ErrorCode.NoError)
            {
                OnEvent(message);
            }
            else if (assignment.FindChecked(message) is { FetchState.IsDamaged: false } partition)
            {
                partition.FetchState.NoteMessage();
                _outbox.Add(partition, message);
            }

            if (_outbox.IsFull)
            {
                return;
            }

            timeoutMilliseconds = 0;
        }
    }

    /// <summary>Acts on an error that concerns none of our partitions.</summary>
    /// <exception cref="StaleSessionException">The client cannot go on after it.</exception>
    public void OnClientError(Error error)
    {
        if (error.IsFatal || error.Code == ErrorCode.Local_Fatal)
        {
            throw new StaleSessionException($"the client gave up: {error.Reason}");
        }

        services.GroupWatch.Note(error);
        services.Report.Client.Error(error);
    }

    private void OnEvent(in PolledMessage message)
    {
        if (message.Error == ErrorCode.Local_PartitionEOF)
        {
            OnPartitionEnd(message);
            return;
        }

        var partition = assignment.Find(message);
        var error = new Error(message.Error, message.ErrorText);
        if (partition is null)
        {
            OnClientError(error);
        }
        else if (!partition.FetchState.IsDamaged)
        {
            OnPartitionError(partition, error);
        }
    }

    private void OnPartitionEnd(in PolledMessage message)
    {
        if (assignment.FindChecked(message) is { FetchState.IsDamaged: false } partition)
        {
            partition.FetchState.NoteEnd();
            _outbox.AddEnd(partition, message.Offset, assignment.FindEpochBefore);
        }
    }

    private void OnPartitionError(AssignedPartition partition, Error error)
    {
        switch (error.Code)
        {
            case ErrorCode.Local_AutoOffsetReset or ErrorCode.Local_LogTruncation:
                SettleRefusedPosition(partition, error.Reason);
                throw new StaleSessionException($"the broker refused the position of {partition.Name}");
            case ErrorCode.Local_BadMsg or ErrorCode.Local_BadCompression or ErrorCode.Local_NotImplemented:
                // The client would go on after the batch, whose messages would then pass for a gap.
                assignment.Park(partition, $"the client cannot read what follows ({error.Reason}).");
                break;
            case ErrorCode.Local_Fatal:
                OnClientError(error);
                break;
            default:
                partition.FetchState.NoteError(error.Code);
                services.Report.Client.Error(error);
                break;
        }
    }

    private void SettleRefusedPosition(AssignedPartition refused, string refusal)
    {
        var isAllStored = delivery.Flush();
        if (isAllStored)
        {
            var ofTopic = assignment.Partitions.Where(partition => partition.Topic == refused.Topic);
            services.LostOffsets.SettleAsync(refused, refusal, [.. ofTopic], stopping).Await();
        }
    }
}
