using Ingest.Sources.Kafka.Client;
using Ingest.Sources.Kafka.Options;

namespace Ingest.Sources.Kafka.Topics;

/// <summary>The topics to read: those that are named, and those that match a pattern now.</summary>
internal sealed class Subscription
{
    private readonly TopicPattern[] _patterns;
    private readonly TimeSpan _refreshInterval;
    private readonly TimeProvider _time;
    private volatile string[] _topics;
    private volatile string[] _unlisted = [];
    private long _listedAt;

    public Subscription(KafkaOptions options, TimeProvider time)
    {
        _time = time;
        Named = [.. options.Topics.Where(topic => !KafkaOptions.IsPattern(topic))];
        _patterns = [.. options.Topics.Where(KafkaOptions.IsPattern).Select(text => new TopicPattern(text))];
        _refreshInterval = options.Client.MetadataInterval;

        // Named topics wait until the patterns are matched, as subscribing twice would rebalance the group twice.
        _topics = _patterns.Length == 0 ? [.. Named] : [];
    }

    public IReadOnlyList<string> Named { get; }

    /// <summary>Safe to read from any thread. It is the same object until the topics change.</summary>
    public IReadOnlyList<string> Topics => _topics;

    /// <summary>Topics that a pattern matched, and the cluster no longer lists: deleted, or hidden from us.</summary>
    public IReadOnlyList<string> Unlisted => _unlisted;

    public IReadOnlyList<string> UnmatchedPatterns { get; private set; } = [];

    /// <summary>Lists the cluster's topics, unless that can wait for the next call.</summary>
    public async Task RefreshAsync(ClusterProbe probe, TimeSpan untilNextCall, CancellationToken cancellation)
    {
        var canWait = _topics.Length > 0 && _time.GetElapsedTime(_listedAt) + untilNextCall < _refreshInterval;
        if (_patterns.Length == 0 || canWait)
        {
            return;
        }

        var all = await probe.ListTopicsAsync().WaitAsync(cancellation);
        _listedAt = _time.GetTimestamp();
        UnmatchedPatterns = [.. _patterns.Where(pattern => !all.Any(pattern.Matches)).Select(pattern => pattern.Text)];
        var matches = all.Where(topic => _patterns.Any(pattern => pattern.Matches(topic)));
        string[] topics = [.. Named.Union(matches).Order(StringComparer.Ordinal)];
        if (!topics.SequenceEqual(_topics))
        {
            _unlisted = [.. _unlisted.Union(_topics).Except(topics)];
            _topics = topics;
        }
    }

    public void ForgetDeleted(IEnumerable<TopicFacts> facts) =>
        _unlisted = [.. _unlisted.Except(facts.Where(topic => topic.IsMissing).Select(topic => topic.Name))];
}
