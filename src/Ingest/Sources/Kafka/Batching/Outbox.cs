using System.Collections.Concurrent;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Decoding;
using Ingest.Pipeline;
using Ingest.Sources.Kafka.Client;
using Ingest.Sources.Kafka.Partitions;
using Ingest.Sources.Kafka.Reporting;

namespace Ingest.Sources.Kafka.Batching;

/// <summary>
/// Gathers messages into batches, by size and by time, and hands them to the pipeline without ever blocking for it.
/// The polling thread owns it, and adds nothing while it <see cref="IsFull"/>.
/// </summary>
/// <param name="send">
/// Completes when the pipeline has taken the batch. Its failure comes out of <see cref="Pump"/>.
/// </param>
/// <param name="onFinished">Called from <see cref="Pump"/>.</param>
internal sealed class Outbox(
    LoadPipeline pipeline,
    MessageColumns? columns,
    PartitionReport report,
    TimeProvider time,
    Func<MessageBatch, Task> send,
    Action<MessageBatch> onFinished
)
{
    private const int KeptBytesPerBuffer = 16 << 20;

    /// <summary>How long a batch waits for more messages. It leaves most of a second for fetch and commit.</summary>
    private static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(200);

    private static readonly TimeSpan DrainStep = TimeSpan.FromMilliseconds(5);

    private readonly Queue<MessageBatch> _sealed = new();
    private readonly ConcurrentQueue<MessageBatch> _finished = new();
    private readonly Stack<ByteBuffer> _spareBuffers = new();
    private Task _sending = Task.CompletedTask;
    private MessageBatch? _open;
    private long _openedAt;
    private int _targetBytes;
    private int _unfinishedCount;

    public bool IsFull => _sealed.Count > 0;

    private MessageDecoder Skimmer => field ??= new Decoders(pipeline.Plan.Read).Messages;

    private bool IsDrained => _open is null && _unfinishedCount == 0;

    public void Add(AssignedPartition partition, in PolledMessage message)
    {
        var offset = message.Offset;
        if (offset >= partition.HoleEnd)
        {
            PassStoredRanges(partition, offset);
        }

        if (offset < partition.Next)
        {
            return;
        }

        var batch = _open ?? Open();
        var epoch = message.LeaderEpoch;
        var slice = batch.Cover(partition, offset + 1, epoch >= 0 ? epoch : null);
        batch.Append(slice, message, columns);
        if (partition.State is { } state)
        {
            partition.State = message.IsTombstone
                ? state.AfterTombstone(offset)
                : state.AfterMessage(offset, message.Value, Skimmer);
        }

        if (batch.InputBytes >= _targetBytes)
        {
            Seal();
        }
    }

    /// <summary>
    /// Notes that the partition has no more messages before <paramref name="end"/>. Storing that keeps a transaction
    /// marker at the end from showing as lag, or, once retention has taken it, as a lost message.
    /// </summary>
    /// <param name="findLeaderEpoch">Gives the epoch of what lies just before the end.</param>
    public void AddEnd(AssignedPartition partition, long end, Func<AssignedPartition, long, int?> findLeaderEpoch)
    {
        PassStoredRanges(partition, end);
        if (end > partition.Next)
        {
            var epoch = findLeaderEpoch(partition, end);
            var batch = _open ?? Open();
            batch.Cover(partition, end, epoch);
        }
    }

    /// <summary>Moves batches on as far as they can go now.</summary>
    public void Pump()
    {
        if (_open is not null && !IsFull && time.GetElapsedTime(_openedAt) >= Linger)
        {
            Seal();
        }

        while (_finished.TryDequeue(out var batch))
        {
            _unfinishedCount--;
            batch.Bytes.Reset(Math.Max(KeptBytesPerBuffer, 3 * _targetBytes));
            _spareBuffers.Push(batch.Bytes);
            onFinished(batch);
        }

        while (_sending.IsCompleted)
        {
            _sending.Await();
            if (!_sealed.TryDequeue(out var next))
            {
                break;
            }

            _sending = send(next);
        }
    }

    /// <summary>Waits until the outbox is not full, for at most that long.</summary>
    public void WaitForRoom(TimeSpan timeout)
    {
        time.WaitFor(_sending, timeout, CancellationToken.None);
        Pump();
    }

    /// <summary>Waits until all that was added has finished, for at most that long.</summary>
    public bool Drain(TimeSpan timeout)
    {
        Seal();
        var startedAt = time.GetTimestamp();
        Pump();
        while (!IsDrained && time.GetElapsedTime(startedAt) < timeout)
        {
            time.Sleep(DrainStep, CancellationToken.None);
            Pump();
        }

        return IsDrained;
    }

    private void PassStoredRanges(AssignedPartition partition, long offset)
    {
        while (offset >= partition.HoleEnd)
        {
            if (partition.Next < partition.HoleEnd)
            {
                var batch = _open ?? Open();
                batch.Cover(partition, partition.HoleEnd, leaderEpoch: null);
            }

            // A batch holds one range of a partition.
            if (partition.OpenSlice is not null)
            {
                Seal();
            }

            partition.PassStoredRange();
        }
    }

    private MessageBatch Open()
    {
        _openedAt = time.GetTimestamp();
        _targetBytes = pipeline.UnitBytes;
        var bytes = _spareBuffers.TryPop(out var spare) ? spare : new ByteBuffer();
        _open = new MessageBatch(bytes, Finish);
        return _open;
    }

    /// <summary>Called on a writer's thread, perhaps after the session has ended.</summary>
    private void Finish(MessageBatch batch)
    {
        report.BatchFinished(batch.Slices);
        _finished.Enqueue(batch);
    }

    private void Seal()
    {
        if (_open is null)
        {
            return;
        }

        foreach (var slice in _open.Slices)
        {
            slice.Partition.CloseSlice();
        }

        _sealed.Enqueue(_open);
        _unfinishedCount++;
        _open = null;
    }
}
