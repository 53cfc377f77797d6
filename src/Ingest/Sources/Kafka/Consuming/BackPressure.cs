using Confluent.Kafka;
using Confluent.Kafka.Admin;
using Ingest.Sources.Kafka.Batching;
using Ingest.Sources.Kafka.Claiming;
using Ingest.Sources.Kafka.Partitions;

namespace Ingest.Sources.Kafka.Consuming;

/// <summary>
/// Holds the consumer back while the database is behind, without letting it fall out of its group. The polling thread
/// owns it.
/// </summary>
internal sealed class BackPressure(
    SessionServices services,
    IConsumer<Ignore, Ignore> consumer,
    Assignment assignment,
    Outbox outbox
)
{
    private static readonly TimeSpan Step = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan EndsInterval = TimeSpan.FromSeconds(5);

    /// <summary>Pausing throws away what was fetched ahead, so a short wait is made without polling instead.</summary>
    private readonly TimeSpan _longestWait = services.FitBetweenPolls(TimeSpan.FromSeconds(2));

    private Task _findingEnds = Task.CompletedTask;

    /// <summary>The client has accepted <see cref="IsPaused"/> for all its partitions.</summary>
    private bool _isApplied = true;

    public bool IsPaused { get; private set; }

    /// <summary>
    /// The client keeps a partition's pause through rebalances, so after each one it is told again what we want.
    /// </summary>
    public void NoteNewPartitions() => _isApplied = false;

    /// <summary>Call it before each poll.</summary>
    /// <param name="mustPause">Pause even if there is room.</param>
    public void Regulate(bool mustPause, CancellationToken stopping)
    {
        if (!IsPaused)
        {
            WaitForRoom(stopping);
        }

        var shouldPause = mustPause || outbox.IsFull;
        if (shouldPause != IsPaused || !_isApplied)
        {
            IsPaused = shouldPause;
            _isApplied = TryApply();
        }

        if (IsPaused && _findingEnds.IsCompleted)
        {
            _findingEnds = FindEndsAsync([.. assignment.Partitions]);
        }
    }

    private void WaitForRoom(CancellationToken stopping)
    {
        var startedAt = services.Time.GetTimestamp();
        while (outbox.IsFull && MayWaitOn())
        {
            outbox.WaitForRoom(Step);
        }

        bool MayWaitOn() => !stopping.IsCancellationRequested && services.Time.GetElapsedTime(startedAt) < _longestWait;
    }

    private bool TryApply()
    {
        try
        {
            if (IsPaused)
            {
                consumer.Pause(consumer.Assignment);
            }
            else
            {
                consumer.Resume(consumer.Assignment.Where(key => !assignment.IsParked(key)));
            }

            return true;
        }
        catch (TopicPartitionException)
        {
            // The client does not know one of the partitions yet.
            return false;
        }
    }

    /// <summary>A paused consumer does not see its partitions grow, which is just when the lag matters.</summary>
    private async Task FindEndsAsync(AssignedPartition[] partitions)
    {
        try
        {
            foreach (var topic in partitions.GroupBy(partition => partition.Key.Topic))
            {
                var numbers = topic.Select(partition => partition.Key.Partition.Value);
                var ends = await services.Probe.FindOffsetsAsync(topic.Key, numbers, OffsetSpec.Latest());
                foreach (var partition in topic)
                {
                    partition.NoteBrokerEnd(ends.GetValueOrDefault(partition.Key.Partition));
                }
            }
        }
        catch (KafkaException)
        {
            // TopicWatch reports a cluster that does not answer.
        }

        await Task.Delay(EndsInterval, services.Time);
    }
}
