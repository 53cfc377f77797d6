using Confluent.Kafka;
using Ingest.Sources.Kafka.Claiming;
using Ingest.Sources.Kafka.Options;
using Ingest.Sources.Kafka.Partitions;
using Ingest.Sources.Kafka.Reporting;
using Ingest.Sources.Kafka.Topics;
using Ingest.Telemetry;

namespace Ingest.Sources.Kafka.Health;

/// <summary>
/// Tells partitions that are idle from those that are stuck. The client retries most failed fetches without a word, so
/// only success counts: an idle partition is asked for its end again and again, and one that stays quiet is stalled.
/// It outlives sessions, so that joining again is not mistaken for a recovery. The polling thread owns it.
/// </summary>
internal sealed class FetchWatch(KafkaOptions options, TopicWatch topics, KafkaReport report, TimeProvider time)
{
    /// <summary>Time in which the thread did not poll is not the broker's silence.</summary>
    private static readonly TimeSpan LongestStep = TimeSpan.FromSeconds(1);

    /// <summary>Under a backlog, partitions wait for their turn.</summary>
    private static readonly TimeSpan BusyPatience = TimeSpan.FromMinutes(2);

    private static readonly TimeSpan FirstRetryDelay = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestRetryDelay = TimeSpan.FromMinutes(5);

    private static readonly Stall Leaderless = new(
        SilenceReason.Stalled,
        "there is no leader. Bring a broker with a replica back."
    );

    private static readonly Stall Forbidden = new(
        SilenceReason.Refused,
        "Kafka refuses us the topic. Grant the Kafka user Describe and Read on it."
    );

    private static readonly Stall Unanswered = new(
        SilenceReason.Stalled,
        "the leader gives no answer. Check that it is up, and can be reached from here."
    );

    private readonly TimeSpan _patience = TimeSpan.FromSeconds(10) + (2 * options.Client.FetchWait);
    private readonly Dictionary<TopicPartition, Stall> _stalls = [];
    private TimeSpan _retryDelay = FirstRetryDelay;
    private TimeSpan _sinceAsked;
    private TimeSpan _sinceBusy = BusyPatience;
    private long _checkedAt;

    /// <param name="isPaused">The consumer is not fetching, by our own choice.</param>
    /// <param name="isSettled">The group has said which partitions are ours.</param>
    /// <exception cref="StaleSessionException">Only a new consumer can try a partition again.</exception>
    public void Check(Assignment assignment, bool isPaused, bool isSettled)
    {
        var step = TimeSpan.FromTicks(Math.Min(time.GetElapsedTime(_checkedAt).Ticks, LongestStep.Ticks));
        _checkedAt = time.GetTimestamp();
        _sinceAsked += step;
        _sinceBusy = assignment.Partitions.Any(IsCatchingUp) ? TimeSpan.Zero : _sinceBusy + step;

        var isExcused = isPaused || report.Cluster.IsSilent;
        foreach (var partition in assignment.Partitions)
        {
            Examine(partition, isExcused ? TimeSpan.Zero : step);
        }

        foreach (var key in assignment.Unclaimed)
        {
            _stalls[key] = Explain(key, ErrorCode.NoError);
        }

        if (isSettled)
        {
            ForgetUnassigned(assignment);
        }

        report.Partitions.Stalled(_stalls);
        RetryDamaged(assignment);
        if (_sinceAsked >= FetchState.AskInterval && !isPaused)
        {
            _sinceAsked = TimeSpan.Zero;
            assignment.AskAgain([.. assignment.Partitions.Where(ShouldAskAgain)]);
        }
    }

    private static bool IsCatchingUp(AssignedPartition partition) =>
        partition.FetchState is { HasSucceeded: true, WaitsToBeAsked: false } && partition.Next < partition.BrokerEnd;

    private static bool ShouldAskAgain(AssignedPartition partition) =>
        partition.FetchState is { WaitsToBeAsked: true, IsDamaged: false };

    private void ForgetUnassigned(Assignment assignment)
    {
        List<TopicPartition> others = [.. _stalls.Keys.Where(key => !assignment.Has(key))];
        foreach (var key in others)
        {
            _stalls.Remove(key);
        }
    }

    private void Examine(AssignedPartition partition, TimeSpan step)
    {
        var fetch = partition.FetchState;
        var hasSucceeded = fetch is { HasSucceeded: true, IsDamaged: false };
        fetch.HasSucceeded = false;
        fetch.TimeWithoutSuccess = hasSucceeded ? TimeSpan.Zero : fetch.TimeWithoutSuccess + step;

        var hasKnownCause = fetch.Error != ErrorCode.NoError || topics.IsLeaderless(partition.Key);
        var mayAwaitItsTurn = _sinceBusy < _patience && !hasKnownCause;
        var isOverdue = fetch.TimeWithoutSuccess > (mayAwaitItsTurn ? BusyPatience : _patience);
        if (fetch.Damage is { } damage)
        {
            _stalls[partition.Key] = new Stall(SilenceReason.Failing, damage);
        }
        else if (isOverdue || fetch.Error == ErrorCode.TopicAuthorizationFailed)
        {
            _stalls[partition.Key] = Explain(partition.Key, fetch.Error);
        }
        else if (hasSucceeded)
        {
            _stalls.Remove(partition.Key);
        }
    }

    private Stall Explain(TopicPartition key, ErrorCode error) =>
        error switch
        {
            ErrorCode.TopicAuthorizationFailed => Forbidden,
            _ when topics.IsLeaderless(key) => Leaderless,
            ErrorCode.NoError => Unanswered,
            _ => new Stall(SilenceReason.Stalled, $"fetches fail ({error.GetReason()})."),
        };

    /// <summary>The damage may have happened in transit. Each try rebalances the group, so tries grow rarer.</summary>
    private void RetryDamaged(Assignment assignment)
    {
        if (_stalls.Count == 0)
        {
            _retryDelay = FirstRetryDelay;
        }
        else if (assignment.Partitions.FirstOrDefault(IsDue) is { } due)
        {
            _retryDelay = TimeSpan.FromTicks(Math.Min(4 * _retryDelay.Ticks, LongestRetryDelay.Ticks));
            throw new StaleSessionException($"{due.Name} could not be read, and is tried again");
        }

        bool IsDue(AssignedPartition partition) =>
            partition.FetchState.IsDamaged && partition.FetchState.TimeWithoutSuccess > _retryDelay;
    }
}
