using Confluent.Kafka;
using Ingest.Pipeline;
using Ingest.Sources.Kafka.Claiming;
using Ingest.Sources.Kafka.Partitions;

namespace Ingest.Sources.Kafka.Consuming;

/// <summary>
/// Claims the partitions that the group assigns, and releases those that it takes away. The client calls it from within
/// a poll.
/// </summary>
internal sealed class Rebalancer(
    SessionServices services,
    Assignment assignment,
    Delivery delivery,
    BackPressure backPressure,
    HandlerGuard guard,
    CancellationToken stopping,
    CancellationToken sessionEnded
)
{
    /// <summary>A claim that took too long to wait for. Its partitions are held, unread, until it ends.</summary>
    private Task? _lateClaim;

    public bool HasLateClaim => _lateClaim is not null;

    /// <returns>Where each partition starts. One without a claim starts at its end, and is ignored.</returns>
    public IEnumerable<TopicPartitionOffset> OnAssigned(List<TopicPartition> keys)
    {
        List<AssignedPartition> claimed = [];
        guard.Call(() =>
        {
            backPressure.NoteNewPartitions();
            var isAnswered = TryClaim(keys, out claimed);
            assignment.Add(claimed);
            if (isAnswered)
            {
                assignment.AddUnclaimed(keys.Where(key => !assignment.Has(key)));
            }

            EndPollBeforeFirstFetch();
        });
        var positions = claimed.ToDictionary(partition => partition.Key, partition => partition.Position);
        return keys.Select(key => positions.GetValueOrDefault(key) ?? new TopicPartitionOffset(key, Offset.End));
    }

    /// <summary>
    /// Storing what was read only saves the next owner from reading it again. If a batch of ours comes too late, the
    /// next owner's claim keeps it out.
    /// </summary>
    public void OnRevoked(List<TopicPartitionOffset> partitions) =>
        guard.Call(() =>
        {
            delivery.Flush();
            Release(partitions);
        });

    /// <summary>The group has dropped this consumer, and others may hold the partitions already.</summary>
    public void OnLost(List<TopicPartitionOffset> partitions) => guard.Call(() => Release(partitions));

    /// <exception cref="StaleSessionException">The ledger answers again, so a new session can claim.</exception>
    public void ThrowIfLateClaimEnded()
    {
        if (_lateClaim is { IsCompleted: true })
        {
            _lateClaim.Await();
            throw new StaleSessionException("partitions that were assigned during an outage can now be claimed");
        }
    }

    private bool TryClaim(List<TopicPartition> keys, out List<AssignedPartition> claimed)
    {
        claimed = [];
        if (HasLateClaim || keys.Count == 0)
        {
            return false;
        }

        var claim = services.Claimer.ClaimAsync(keys, sessionEnded);
        var isInTime = services.Time.WaitFor(claim, services.Options.Client.MaxPollInterval / 2, stopping);
        if (!isInTime)
        {
            _lateClaim = claim;
            return false;
        }

        claimed = claim.Await();
        return true;
    }

    /// <summary>
    /// Positions must be checked before messages come, so the poll that called the handler must return before the first
    /// fetch does. Asking it to yield has no effect, as the assignment that follows clears the request. Instead, this
    /// sleeps until the poll's timeout has passed.
    /// </summary>
    private void EndPollBeforeFirstFetch()
    {
        if (assignment.HasUncheckedPositions)
        {
            services.Time.Sleep(TimeSpan.FromMilliseconds(MessagePoller.PollMilliseconds), CancellationToken.None);
        }
    }

    private void Release(List<TopicPartitionOffset> partitions) =>
        assignment.Release(partitions.ConvertAll(partition => partition.TopicPartition));
}
