using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using Confluent.Kafka;
using Ingest.Pipeline;
using Ingest.Sources.Kafka.Batching;
using Ingest.Sources.Kafka.Client;

namespace Ingest.Sources.Kafka;

/// <summary>
/// One consumer's time in the group, on one thread. A session only ever reads forward from the positions that it
/// claimed. Whatever would need it to go back, or to jump, ends it, and the next one starts from the ledger: after a
/// seek back, the client's next pause or rebalance can restore the old position, and the skipped messages would pass
/// for a gap.
/// </summary>
internal sealed class ConsumerSession : IDisposable
{
    private const int PollMilliseconds = 50;
    private const int MessagesPerRound = 2048;

    private static readonly TimeSpan MirrorInterval = TimeSpan.FromMilliseconds(250);

    // Together these fit the few seconds that a source has to stop in.
    private static readonly TimeSpan DrainPatience = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan ClosePatience = TimeSpan.FromSeconds(1.5);

    private readonly SessionServices _services;
    private readonly CancellationToken _stop;
    private readonly CancellationTokenSource _ended = new();
    private readonly IConsumer<Ignore, Ignore> _consumer;
    private readonly nint _handle;
    private readonly Assignment _assignment;
    private readonly Outbox _outbox;
    private readonly BackPressure _backPressure;

    /// <summary>A claim that took too long to wait for. Its partitions are held, unread, until it ends.</summary>
    private Task? _lateClaim;

    private ExceptionDispatchInfo? _handlerFailure;
    private WrongLayout? _wrongLayout;
    private IReadOnlyList<string> _subscribed = [];
    private string? _statistics;
    private GroupState _groupState = GroupState.Joining;
    private long _mirroredAt;

    public ConsumerSession(SessionServices services, CancellationToken stop)
    {
        (_services, _stop) = (services, stop);
        var client = services.Options.Client;
        _consumer = client.Build(
            new ConsumerBuilder<Ignore, Ignore>(client.ForConsumer(services.Group))
                .SetPartitionsAssignedHandler((_, partitions) => OnAssigned(partitions))
                .SetPartitionsRevokedHandler((_, partitions) => Guard(() => OnRevoked(partitions, isLost: false)))
                .SetPartitionsLostHandler((_, partitions) => Guard(() => OnRevoked(partitions, isLost: true)))
                .SetErrorHandler((_, error) => Guard(() => OnClientError(error)))
                .SetStatisticsHandler((_, statistics) => _statistics = statistics)
                .SetLogHandler((_, message) => services.Report.ConsumerLog(message))
                .Build
        );
        _handle = Librdkafka.HandleOf(_consumer);
        _assignment = new Assignment(_consumer, services.Report);
        _outbox = new Outbox(services, SendAsync, OnBatchFinished);
        _backPressure = new BackPressure(_consumer, _assignment, _outbox, services.Probe, client.MaxPollInterval);
    }

    /// <summary>Blocks until it is asked to stop, and then stores what it has read.</summary>
    /// <returns>Null, or what showed the layout to be wrong.</returns>
    /// <exception cref="StaleSessionException">Another session must take over.</exception>
    public WrongLayout? Run()
    {
        var trouble = Task.WhenAny(
                _services.Pipeline.Failure,
                _services.Watch.WatchAsync(() => _assignment.Topics, _ended.Token),
                _services.Claimer.WatchUnclaimedAsync(() => _assignment.Unclaimed, _ended.Token)
            )
            .Unwrap();
        while (!_stop.IsCancellationRequested && _wrongLayout is null)
        {
            Subscribe();
            _backPressure.Regulate(holds: _lateClaim is not null, _stop);
            PollRound();
            _outbox.Pump();
            if (Stopwatch.GetElapsedTime(_mirroredAt) >= MirrorInterval)
            {
                Mirror();
                LookAtHealth();
            }

            _handlerFailure?.Throw();
            if (trouble.IsCompleted)
            {
                trouble.Await();
            }

            if (_lateClaim is { IsCompleted: true })
            {
                _lateClaim.Await();
                throw new StaleSessionException("partitions that were assigned during an outage can now be claimed");
            }
        }

        Flush();
        return _wrongLayout;
    }

    /// <summary>Leaves the group, but does not wait long for brokers that are down.</summary>
    public void Dispose()
    {
        _ended.Cancel();
        _services.GroupWatch.HoldsPartitions = false;
        _assignment.Release([.. _assignment.Partitions.Select(partition => partition.Key)]);
        var closing = Task.Run(() =>
        {
            using (_consumer)
            {
                _consumer.Close();
            }
        });
        Task.WaitAny([closing], ClosePatience);
    }

    private void Subscribe()
    {
        var topics = _services.Watch.Subscription.Topics;
        if (topics.Count > 0 && !ReferenceEquals(topics, _subscribed))
        {
            _consumer.Subscribe(topics);
            _subscribed = topics;
        }
    }

    private void LookAtHealth()
    {
        if (_statistics is { } statistics)
        {
            _statistics = null;
            _groupState = _lateClaim is null ? GroupStatus.Read(_handle, statistics) : GroupState.Joining;
            _services.GroupWatch.Note(_groupState);
        }

        _services.GroupWatch.HoldsPartitions = _assignment.Partitions.Count > 0;
        _services.FetchWatch.Look(_assignment, _backPressure.IsPaused, isSettled: _groupState == GroupState.Settled);
    }

    /// <remarks>
    /// Optimised from the first call, as a backlog of millions of messages passes before it would be compiled again.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PollRound()
    {
        // Waiting in the poll would let messages in before their position is checked.
        var timeout = _assignment.TryCheckPositions() ? PollMilliseconds : 0;
        if (timeout == 0)
        {
            Thread.Sleep(5);
        }

        for (var count = 0; count < MessagesPerRound && (count == 0 || !_outbox.IsFull); count++, timeout = 0)
        {
            using var message = PolledMessage.Poll(_handle, timeout);
            if (!message.Exists)
            {
                return;
            }

            if (message.Error != ErrorCode.NoError)
            {
                OnEvent(message);
            }
            else if (_assignment.FindChecked(message) is { Pulse.Damage: null } partition)
            {
                partition.Pulse.NoteMessage();
                _outbox.Add(partition, message);
            }
        }
    }

    private void OnEvent(in PolledMessage message)
    {
        switch
            (
                message.Error,
                message.Error == ErrorCode.Local_PartitionEOF
                    ? _assignment.FindChecked(message)
                    : _assignment.Find(message)
            )

        {
            case (_, { Pulse.Damage: not null }):
                break;
            case (ErrorCode.Local_PartitionEOF, { } partition):
                partition.Pulse.NoteEnd();
                _outbox.AddEnd(partition, message.Offset, _assignment.FindEpochBefore);
                break;
            case (ErrorCode.Local_AutoOffsetReset or ErrorCode.Local_LogTruncation, { } partition):
                SettleRefusedPosition(partition, message.ErrorText);
                throw new StaleSessionException($"the broker refused the position of {partition.Name}");
            case (
                ErrorCode.Local_BadMsg
                    or ErrorCode.Local_BadCompression
                    or ErrorCode.Local_NotImplemented,
                { } partition
            ):
                // The client would go on behind the batch, whose messages would then pass for a gap.
                _assignment.Park(partition, $"the client cannot read what follows ({message.ErrorText}).");
                break;
            case (ErrorCode.Local_PartitionEOF, null):
                break;
            case (not ErrorCode.Local_Fatal, { } partition):
                partition.Pulse.NoteError(message.Error);
                _services.Report.ClientError(new Error(message.Error, message.ErrorText));
                break;
            default:
                OnClientError(new Error(message.Error, message.ErrorText));
                break;
        }
    }

    private void SettleRefusedPosition(AssignedPartition partition, string refusal)
    {
        if (Flush())
        {
            List<AssignedPartition> ofTopic =
            [
                .. _assignment.Partitions.Where(other => other.Topic == partition.Topic),
            ];
            _services.LostOffsets.SettleAsync(partition, refusal, ofTopic, _stop).Await();
        }
    }

    private IEnumerable<TopicPartitionOffset> OnAssigned(List<TopicPartition> partitions)
    {
        List<AssignedPartition>? claimed = null;
        Guard(() =>
        {
            _backPressure.NoteNewPartitions();
            claimed = Claim(partitions);
            _assignment.Add(claimed ?? []);
            _assignment.AddUnclaimed(claimed is null ? [] : partitions.Where(key => !_assignment.Has(key)));

            // The poll that called this must return before the first fetch does, so that positions are checked first.
            // Asking it to yield has no effect, as the assignment that follows clears the request. So its time is used
            // up.
            Thread.Sleep(_assignment.HasUncheckedPositions ? PollMilliseconds : 0);
        });
        var positions = (claimed ?? []).ToDictionary(partition => partition.Key, partition => partition.Position);
        return partitions.Select(key => positions.GetValueOrDefault(key) ?? new TopicPartitionOffset(key, Offset.End));
    }

    private List<AssignedPartition>? Claim(List<TopicPartition> partitions)
    {
        if (_lateClaim is not null || partitions.Count == 0)
        {
            return null;
        }

        var claim = _services.Claimer.ClaimAsync(partitions, _ended.Token);
        if (Task.WaitAny([claim], (int)(_services.Options.Client.MaxPollInterval.TotalMilliseconds / 2), _stop) < 0)
        {
            _lateClaim = claim;
            return null;
        }

        return claim.Await();
    }

    /// <summary>
    /// Storing first only saves the next owner from reading again. Its claim keeps out whatever of ours comes late.
    /// </summary>
    private void OnRevoked(List<TopicPartitionOffset> partitions, bool isLost)
    {
        if (!isLost)
        {
            Flush();
        }

        _assignment.Release(partitions.ConvertAll(partition => partition.TopicPartition));
    }

    private void OnClientError(Error error)
    {
        if (error.IsFatal || error.Code == ErrorCode.Local_Fatal)
        {
            throw new StaleSessionException($"the client gave up: {error.Reason}");
        }

        _services.GroupWatch.Note(error);
        _services.Report.ClientError(error);
    }

    private void OnBatchFinished(MessageBatch batch)
    {
        _wrongLayout ??= batch.WrongLayout;
        if (batch.Outcome == UnitOutcome.Abandoned)
        {
            _services.Pipeline.Failure.WaitAsync(_stop).Await();
        }

        if (batch.Slices.FirstOrDefault(slice => slice.IsDropped && !slice.Partition.IsReleased) is { } fenced)
        {
            throw new StaleSessionException(
                $"{fenced.Partition.Name} was claimed by another worker, or forgotten. "
                    + "If this repeats, make sure that all workers of this schema use one --group"
            );
        }
    }

    private async Task SendAsync(MessageBatch batch)
    {
        await _services.Watch.ConfirmAsync(
            batch.Slices.Where(slice => !slice.Partition.IsReleased).Select(slice => slice.Partition.Topic),
            _ended.Token
        );
        await _services.Pipeline.SubmitAsync(batch, _ended.Token);
    }

    private bool Flush()
    {
        var isDrained = _outbox.Drain(
            TimeSpan.FromTicks(Math.Min(DrainPatience.Ticks, _services.Options.Client.MaxPollInterval.Ticks / 4))
        );
        Mirror();
        return isDrained;
    }

    private void Mirror()
    {
        _assignment.Mirror();
        _mirroredAt = Stopwatch.GetTimestamp();
    }

    /// <summary>
    /// Handlers are called from native code, which no exception may cross, and on another thread once the session has
    /// ended.
    /// </summary>
    private void Guard(Action handler)
    {
        try
        {
            if (!_ended.IsCancellationRequested && _handlerFailure is null)
            {
                handler();
            }
        }
        catch (Exception failure)
        {
            _handlerFailure = ExceptionDispatchInfo.Capture(failure);
            PolledMessage.EndPoll(_handle);
        }
    }
}
