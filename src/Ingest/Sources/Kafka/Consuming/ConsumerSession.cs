using Confluent.Kafka;
using Ingest.Pipeline;
using Ingest.Sources.Kafka.Batching;
using Ingest.Sources.Kafka.Claiming;
using Ingest.Sources.Kafka.Client;

namespace Ingest.Sources.Kafka.Consuming;

/// <summary>
/// One consumer's time in the group, on one thread. A session only ever reads forward from the positions that it
/// claimed. Whatever would need it to go back, or to jump, ends it, and the next one starts from the ledger: after a
/// seek back, the client's next pause or rebalance can restore the old position, and the skipped messages would pass
/// for a gap.
/// </summary>
internal sealed class ConsumerSession : IDisposable
{
    /// <summary>With the last flush, this must fit the few seconds that a source has to stop in.</summary>
    private static readonly TimeSpan CloseTimeout = TimeSpan.FromSeconds(1.5);

    private readonly SessionServices _services;
    private readonly CancellationToken _stopping;
    private readonly CancellationTokenSource _ended = new();
    private readonly IConsumer<Ignore, Ignore> _consumer;
    private readonly nint _handle;
    private readonly HandlerGuard _guard;
    private readonly Assignment _assignment;
    private readonly Delivery _delivery;
    private readonly BackPressure _backPressure;
    private readonly MessagePoller _poller;
    private readonly Rebalancer _rebalancer;
    private IReadOnlyList<string> _subscribed = [];
    private string? _unreadStatistics;
    private GroupState _groupState = GroupState.Joining;

    public ConsumerSession(SessionServices services, CancellationToken stopping)
    {
        _services = services;
        _stopping = stopping;
        _consumer = BuildConsumer();
        _handle = Librdkafka.HandleOf(_consumer);
        _guard = new HandlerGuard(_handle, _ended.Token);
        _assignment = new Assignment(_consumer, services.Report.Partitions);
        _delivery = new Delivery(services, _assignment, stopping, _ended.Token);
        _backPressure = new BackPressure(services, _consumer, _assignment, _delivery.Outbox);
        _poller = new MessagePoller(services, _handle, _assignment, _delivery, stopping);
        _rebalancer = new Rebalancer(services, _assignment, _delivery, _backPressure, _guard, stopping, _ended.Token);
    }

    /// <summary>Blocks until it is asked to stop, and then stores what it has read.</summary>
    /// <returns>Null, or what showed the layout to be wrong.</returns>
    /// <remarks>It throws <c>StaleSessionException</c> when another session must take over.</remarks>
    public WrongLayout? Consume()
    {
        var watches = StartWatches();
        while (!_stopping.IsCancellationRequested && _delivery.WrongLayout is null)
        {
            Subscribe();
            _backPressure.Regulate(mustPause: _rebalancer.HasLateClaim, _stopping);
            _poller.PollRound();
            _delivery.Outbox.Pump();
            if (_delivery.IsMirrorDue)
            {
                _delivery.MirrorPositions();
                CheckHealth();
            }

            _guard.ThrowIfFailed();
            if (watches.IsCompleted)
            {
                watches.Await();
            }

            _rebalancer.ThrowIfLateClaimEnded();
        }

        _delivery.Flush();
        return _delivery.WrongLayout;
    }

    /// <summary>Leaves the group, but does not wait long for brokers that are down.</summary>
    public void Dispose()
    {
        _ended.Cancel();
        _services.GroupWatch.HoldsPartitions = false;
        _assignment.Release([.. _assignment.Partitions.Select(partition => partition.Key)]);
        _services.Time.WaitFor(Task.Run(CloseConsumer), CloseTimeout, CancellationToken.None);
    }

    /// <remarks>Only the log handler is called before the first poll, so the others may use every field.</remarks>
    private IConsumer<Ignore, Ignore> BuildConsumer()
    {
        var client = _services.Options.Client;
        var builder = new ConsumerBuilder<Ignore, Ignore>(client.ForConsumer(_services.Group))
            .SetPartitionsAssignedHandler((_, partitions) => _rebalancer.OnAssigned(partitions))
            .SetPartitionsRevokedHandler((_, partitions) => _rebalancer.OnRevoked(partitions))
            .SetPartitionsLostHandler((_, partitions) => _rebalancer.OnLost(partitions))
            .SetErrorHandler((_, error) => _guard.Call(() => _poller.OnClientError(error)))
            .SetStatisticsHandler((_, statistics) => _unreadStatistics = statistics)
            .SetLogHandler((_, message) => _services.Report.Client.ConsumerLog(message));
        return client.Build(builder.Build);
    }

    private void CloseConsumer()
    {
        using (_consumer)
        {
            _consumer.Close();
        }
    }

    /// <returns>A task that fails when the pipeline does, or when a watch finds the session stale.</returns>
    private Task StartWatches()
    {
        var topics = _services.TopicWatch.WatchAsync(() => _assignment.Topics, _ended.Token);
        var unclaimed = _services.Claimer.WatchUnclaimedAsync(() => _assignment.Unclaimed, _ended.Token);
        return Task.WhenAny(_services.Pipeline.Failure, topics, unclaimed).Unwrap();
    }

    private void Subscribe()
    {
        var topics = _services.TopicWatch.Subscription.Topics;
        if (topics.Count > 0 && !ReferenceEquals(topics, _subscribed))
        {
            _consumer.Subscribe(topics);
            _subscribed = topics;
        }
    }

    private void CheckHealth()
    {
        if (_unreadStatistics is { } statistics)
        {
            _unreadStatistics = null;
            _groupState = _rebalancer.HasLateClaim ? GroupState.Joining : GroupStatus.Read(_handle, statistics);
            _services.GroupWatch.Note(_groupState);
        }

        _services.GroupWatch.HoldsPartitions = _assignment.Partitions.Count > 0;
        _services.FetchWatch.Check(_assignment, _backPressure.IsPaused, isSettled: _groupState == GroupState.Settled);
    }
}
