using System.Collections.Concurrent;
using System.Diagnostics;
using Ingest.Parsers.Buffers;
using Ingest.Pipeline;
using Ingest.Sources.Kafka.Client;

namespace Ingest.Sources.Kafka.Batching;

/// <summary>
/// Gathers messages into batches, by size and by time, and hands them to the pipeline without ever blocking for it.
/// The polling thread owns it, and adds nothing while it <see cref="IsFull"/>.
/// </summary>
/// <param name="send">
/// Completes when the pipeline has taken the batch. Its failure comes out of <see cref="Pump"/>.
/// </param>
/// <param name="onFinished">Called from <see cref="Pump"/>.</param>
internal sealed class Outbox(SessionServices services, Func<MessageBatch, Task> send, Action<MessageBatch> onFinished)
{
    /// <summary>
    /// How long a message waits for company. It leaves most of a second for the fetch and the commit.
    /// </summary>
    private static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(200);

    private const int KeptBytesPerBuffer = 16 << 20;

    private readonly Queue<MessageBatch> _sealed = new();
    private readonly ConcurrentQueue<MessageBatch> _finished = new();
    private readonly Stack<ByteBuffer> _spareBuffers = new();
    private Task _sending = Task.CompletedTask;
    private MessageBatch? _open;
    private long _openedAt;
    private int _targetBytes;
    private int _unfinishedCount;

    public bool IsFull => _sealed.Count > 0;

    public bool IsDrained => _open is null && _unfinishedCount == 0;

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
        batch.Append(partition.ReadUpTo(offset + 1, epoch >= 0 ? epoch : null, batch), message, services.Columns);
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
            partition.ReadUpTo(end, findLeaderEpoch(partition, end), _open ?? Open());
        }
    }

    /// <summary>Moves batches on as far as they can go now.</summary>
    public void Pump()
    {
        if (_open is not null && !IsFull && Stopwatch.GetElapsedTime(_openedAt) >= Linger)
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
    public void WaitForRoom(TimeSpan patience)
    {
        Task.WaitAny([_sending], patience);
        Pump();
    }

    /// <summary>Waits until all that was added has finished, for at most that long.</summary>
    public bool Drain(TimeSpan patience)
    {
        Seal();
        var startedAt = Stopwatch.GetTimestamp();
        for (Pump(); !IsDrained && Stopwatch.GetElapsedTime(startedAt) < patience; Pump())
        {
            Thread.Sleep(5);
        }

        return IsDrained;
    }

    private void PassStoredRanges(AssignedPartition partition, long offset)
    {
        while (offset >= partition.HoleEnd)
        {
            if (partition.Next < partition.HoleEnd)
            {
                partition.ReadUpTo(partition.HoleEnd, null, _open ?? Open());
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
        (_openedAt, _targetBytes) = (Stopwatch.GetTimestamp(), services.Pipeline.UnitBytes);
        return _open = new MessageBatch(_spareBuffers.TryPop(out var spare) ? spare : new ByteBuffer(), Finish);
    }

    /// <summary>Runs on a writer's thread, and may do so after the session has ended.</summary>
    private void Finish(MessageBatch batch)
    {
        services.Report.Finished(batch);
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
