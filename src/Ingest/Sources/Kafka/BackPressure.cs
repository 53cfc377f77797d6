using System.Diagnostics;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using Ingest.Sources.Kafka.Batching;
using Ingest.Sources.Kafka.Client;

namespace Ingest.Sources.Kafka;

/// <summary>
/// Holds the consumer back while the database is behind, without letting it fall out of its group. The polling thread
/// owns it.
/// </summary>
internal sealed class BackPressure(
    IConsumer<Ignore, Ignore> consumer,
    Assignment assignment,
    Outbox outbox,
    ClusterProbe probe,
    TimeSpan maxPollInterval
)
{
    private static readonly TimeSpan Step = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan EndsInterval = TimeSpan.FromSeconds(5);

    /// <summary>Pausing throws away what was fetched ahead, so a short wait is made without polling instead.</summary>
    private readonly TimeSpan _patience = TimeSpan.FromTicks(
        Math.Min(TimeSpan.TicksPerSecond * 2, maxPollInterval.Ticks / 4)
    );

    private Task _findingEnds = Task.CompletedTask;
    private bool _isPaused;
    private bool _isApplied = true;

    public bool IsPaused => _isPaused;

    /// <summary>
    /// The client keeps a partition's pause through rebalances, so after each one it is told again what we want.
    /// </summary>
    public void NoteNewPartitions() => _isApplied = false;

    /// <summary>Call it before each poll.</summary>
    /// <param name="holds">Pause even if there is room.</param>
    public void Regulate(bool holds, CancellationToken stop)
    {
        var startedAt = Stopwatch.GetTimestamp();
        while (
            outbox.IsFull
            && !_isPaused
            && !stop.IsCancellationRequested
            && Stopwatch.GetElapsedTime(startedAt) < _patience
        )
        {
            outbox.WaitForRoom(Step);
        }

        var pauses = holds || outbox.IsFull;
        if (pauses != _isPaused || !_isApplied)
        {
            (_isPaused, _isApplied) = (pauses, TryApply(pauses));
        }

        if (_isPaused && _findingEnds.IsCompleted)
        {
            _findingEnds = FindEndsAsync([.. assignment.Partitions]);
        }
    }

    private bool TryApply(bool pauses)
    {
        try
        {
            Action<IEnumerable<TopicPartition>> apply = pauses ? consumer.Pause : consumer.Resume;
            apply(consumer.Assignment.Where(key => pauses || !assignment.IsParked(key)));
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
                var ends = await probe.FindOffsetsAsync(
                    topic.Key,
                    topic.Select(partition => partition.Key.Partition.Value),
                    OffsetSpec.Latest()
                );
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

        await Task.Delay(EndsInterval);
    }
}
