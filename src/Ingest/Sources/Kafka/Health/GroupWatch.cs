using System.Diagnostics;
using Confluent.Kafka;
using Ingest.Sources.Kafka.Client;

namespace Ingest.Sources.Kafka.Health;

/// <summary>
/// Reports a worker that holds no partition because it cannot settle in its group. One that the group has no partition
/// for is in order. It has a timer of its own, as the polling thread may be held up, or between two sessions.
/// </summary>
internal sealed class GroupWatch : IDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan LeastPatience = TimeSpan.FromSeconds(10);

    private readonly KafkaReport _report;
    private readonly TimeSpan _rebalancePatience;
    private readonly Timer _timer;
    private readonly Lock _gate = new();
    private long _settledAt = Stopwatch.GetTimestamp();
    private GroupState _state = GroupState.Joining;
    private string? _lastFailure;
    private bool _isRefused;
    private volatile bool _holdsPartitions;

    public GroupWatch(ClientSettings client, KafkaReport report)
    {
        _report = report;

        // A rebalance may wait that long for a member that has died.
        _rebalancePatience = client.SessionTimeout > LeastPatience ? client.SessionTimeout : LeastPatience;
        _timer = new Timer(_ => Look(), null, Interval, Interval);
    }

    public bool HoldsPartitions
    {
        get => _holdsPartitions;
        set => _holdsPartitions = value;
    }

    private TimeSpan Patience =>
        (_state == GroupState.NoCoordinator ? LeastPatience : _rebalancePatience) + ClientSettings.StatisticsInterval;

    public void Note(GroupState state)
    {
        lock (_gate)
        {
            _state = state;
            if (state == GroupState.Settled)
            {
                _settledAt = Stopwatch.GetTimestamp();
                _lastFailure = null;
                _isRefused = false;
                _report.GroupSettled();
            }
        }
    }

    /// <summary>Keeps an error that concerns no partition, as the likely cause.</summary>
    public void Note(Error error)
    {
        lock (_gate)
        {
            _lastFailure = error.Code.GetReason();
            if (error.Code == ErrorCode.GroupAuthorizationFailed)
            {
                NoteRefusal();
            }
        }
    }

    public void NoteRejoining(string reason)
    {
        lock (_gate)
        {
            _lastFailure = reason;

            // Under the consumer protocol a refusal is fatal to the client, which names it only in its words.
            if (reason.Contains(ErrorCode.GroupAuthorizationFailed.GetReason()))
            {
                NoteRefusal();
            }
        }
    }

    public void Dispose() => _timer.Dispose();

    private void NoteRefusal()
    {
        _isRefused = true;
        _report.GroupRefused();
    }

    private void Look()
    {
        lock (_gate)
        {
            if (_report.ExplainsAnEmptyAssignment)
            {
                _settledAt = Stopwatch.GetTimestamp();
            }
            else if (!HoldsPartitions && !_isRefused && Stopwatch.GetElapsedTime(_settledAt) > Patience)
            {
                var cause =
                    _state == GroupState.NoCoordinator
                        ? "no coordinator answers for its consumer group"
                        : "joining its consumer group does not finish";
                _report.GroupStalled(_lastFailure is null ? cause : $"{cause} ({_lastFailure})");
            }
        }
    }
}
