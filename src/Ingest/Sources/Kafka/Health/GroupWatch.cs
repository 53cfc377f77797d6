using Confluent.Kafka;
using Ingest.Sources.Kafka.Client;
using Ingest.Sources.Kafka.Reporting;

namespace Ingest.Sources.Kafka.Health;

/// <summary>
/// Reports a worker that holds no partition because it cannot settle in its group. A worker for which the group has no
/// partition left is healthy. The watch has its own timer, as the polling thread may be held up or between sessions.
/// </summary>
internal sealed class GroupWatch : IDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan LeastPatience = TimeSpan.FromSeconds(10);

    private readonly KafkaReport _report;
    private readonly TimeSpan _rebalancePatience;
    private readonly TimeProvider _time;
    private readonly ITimer _timer;
    private readonly Lock _gate = new();
    private long _settledAt;
    private GroupState _state = GroupState.Joining;
    private string? _lastFailure;
    private bool _isRefused;
    private volatile bool _holdsPartitions;

    public GroupWatch(ClientSettings client, KafkaReport report, TimeProvider time)
    {
        _report = report;
        _time = time;
        _settledAt = time.GetTimestamp();

        // A rebalance may wait that long for a member that has died.
        _rebalancePatience = client.SessionTimeout > LeastPatience ? client.SessionTimeout : LeastPatience;
        _timer = time.CreateTimer(_ => Check(), state: null, Interval, Interval);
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
                _settledAt = _time.GetTimestamp();
                _lastFailure = null;
                _isRefused = false;
                _report.Group.Settled();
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

            // Under the consumer protocol a refusal is fatal to the client, and only the error's text names it.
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
        _report.Group.Refused();
    }

    private void Check()
    {
        lock (_gate)
        {
            if (_report.ExplainsAnEmptyAssignment)
            {
                _settledAt = _time.GetTimestamp();
            }
            else if (!HoldsPartitions && !_isRefused && _time.GetElapsedTime(_settledAt) > Patience)
            {
                _report.Group.Stalled(ExplainStall());
            }
        }
    }

    private string ExplainStall()
    {
        var cause = _state switch
        {
            GroupState.NoCoordinator => "no coordinator answers for its consumer group",
            _ => "joining its consumer group does not finish",
        };
        return _lastFailure is null ? cause : $"{cause} ({_lastFailure})";
    }
}
