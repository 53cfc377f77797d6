using System.Diagnostics;
using Confluent.Kafka;
using Ingest.Sources.Kafka.Batching;
using Ingest.Telemetry;

namespace Ingest.Sources.Kafka.Health;

/// <summary>Why nothing comes from a partition.</summary>
/// <param name="Cause">It ends the sentence "Nothing arrives from events-0: ".</param>
internal sealed record Stall(SilenceReason Reason, string Cause);

/// <summary>
/// Tells partitions that are idle from those that are stuck. The client retries most failed fetches without a word, so
/// only success counts: an idle partition is asked for its end again and again, and one that stays quiet is stalled.
/// It outlives sessions, so that joining again does not pass for a cure. The polling thread owns it.
/// </summary>
internal sealed class FetchWatch(KafkaOptions options, TopicWatch topics, KafkaReport report)
{
    public static readonly TimeSpan AskInterval = TimeSpan.FromSeconds(3);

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
        "Kafka refuses us the topic. Our user needs Describe and Read on it."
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
    private long _lookedAt;

    /// <param name="isPaused">The consumer is not fetching, by our own choice.</param>
    /// <param name="isSettled">The group has said which partitions are ours.</param>
    /// <exception cref="StaleSessionException">Only a new consumer can try a partition again.</exception>
    public void Look(Assignment assignment, bool isPaused, bool isSettled)
    {
        var step = TimeSpan.FromTicks(Math.Min(Stopwatch.GetElapsedTime(_lookedAt).Ticks, LongestStep.Ticks));
        _lookedAt = Stopwatch.GetTimestamp();
        _sinceAsked += step;
        _sinceBusy = assignment.Partitions.Any(IsCatchingUp) ? TimeSpan.Zero : _sinceBusy + step;

        var isExcused = isPaused || report.IsClusterSilent;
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
            _stalls.Keys.Where(key => !assignment.Has(key)).ToList().ForEach(key => _stalls.Remove(key));
        }

        report.PartitionsStalled(_stalls);
        RetryDamaged(assignment);
        if (_sinceAsked >= AskInterval && !isPaused)
        {
            _sinceAsked = TimeSpan.Zero;
            assignment.AskAgain([.. assignment.Partitions.Where(IsAtRest)]);
        }
    }

    private static bool IsCatchingUp(AssignedPartition partition) =>
        partition.Pulse is { IsFresh: true, IsAtRest: false } && partition.Next < partition.BrokerEnd;

    private static bool IsAtRest(AssignedPartition partition) => partition.Pulse is { IsAtRest: true, Damage: null };

    private void Examine(AssignedPartition partition, TimeSpan step)
    {
        var pulse = partition.Pulse;
        var hasSucceeded = pulse is { IsFresh: true, Damage: null };
        pulse.IsFresh = false;
        pulse.Quiet = hasSucceeded ? TimeSpan.Zero : pulse.Quiet + step;

        var hasKnownCause = pulse.Error != ErrorCode.NoError || topics.IsLeaderless(partition.Key);
        var mayAwaitItsTurn = _sinceBusy < _patience && !hasKnownCause;
        var isOverdue = pulse.Quiet > (mayAwaitItsTurn ? BusyPatience : _patience);
        if (pulse.Damage is { } damage)
        {
            _stalls[partition.Key] = new Stall(SilenceReason.Failing, damage);
        }
        else if (isOverdue || pulse.Error == ErrorCode.TopicAuthorizationFailed)
        {
            _stalls[partition.Key] = Explain(partition.Key, pulse.Error);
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

    /// <summary>The damage may have happened on the way. Each try rebalances the group, so they grow rarer.</summary>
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
            partition.Pulse.Damage is not null && partition.Pulse.Quiet > _retryDelay;
    }
}
