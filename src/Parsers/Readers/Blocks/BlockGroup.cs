using System.Buffers;
using System.Runtime.ExceptionServices;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Framing.Contents;
using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Readers.Blocks;

/// <summary>A block's frame, or without one, all that lies between two frames.</summary>
internal sealed record BlockStep(Checkpoint Start, Checkpoint End, BlockFrame? Frame)
{
    public IReadOnlyList<Reject> Rejects { get; init; } = [];

    public long SkippedBytes { get; init; }

    public bool IsDamagedTail { get; init; }

    /// <summary>The block, once a thread has read it.</summary>
    public Block? Block { get; set; }
}

/// <summary>
/// One batch of the framer of blocks, with bytes of its own. Whichever thread comes first reads its blocks.
/// </summary>
internal sealed class BlockGroup(ProbePool probes)
{
    /// <summary>A few bytes may inflate to very many, so the blocks after this much wait for their turn.</summary>
    private const int ReadAheadBytes = 4 << 20;

    /// <summary>Longer damage is read from the input again when it is observed.</summary>
    private const int MaxCopiedBytes = 8 << 20;

    private const int StepBytes = 1 << 20;

    private readonly Lock _reading = new();
    private readonly Queue<BlockStep> _steps = [];
    private readonly Queue<BlockStep> _unread = [];
    private readonly ArrayBufferWriter<byte> _observed = new();
    private ExceptionDispatchInfo? _fault;
    private bool _isBegun;

    public FramedBatch Batch { get; } = new();

    public BlockStep? Next => _steps.TryPeek(out var step) ? step : null;

    /// <summary>Keeps the bytes that the framer saw, for the input's observer.</summary>
    public void Copy(ReadOnlySpan<byte> bytes)
    {
        if (_observed.WrittenCount < MaxCopiedBytes)
        {
            _observed.Write(bytes);
        }
    }

    /// <summary>Call it once the batch is filled.</summary>
    public void FindSteps()
    {
        using var lease = probes.Borrow();
        var place = Batch.Start;
        var rejects = new Queue<Reject>(Batch.Rejects);
        foreach (var stretch in Batch.Stretches)
        {
            AddGap(place, stretch.Start, rejects);
            place = AddFrames(stretch, lease.Probe.Cursor);
        }

        AddGap(place, Batch.End, rejects);
    }

    /// <summary>For a thread of the pool.</summary>
    public void ReadAhead()
    {
        lock (_reading)
        {
            try
            {
                if (!_isBegun)
                {
                    ReadSome();
                }
            }
            catch (Exception fault)
            {
                // The framing thread gets it, if it comes this far.
                _fault = ExceptionDispatchInfo.Capture(fault);
            }
        }
    }

    /// <summary>The block of the next step. It is read now if no other thread has begun.</summary>
    public Block ReadNext()
    {
        lock (_reading)
        {
            _fault?.Throw();
            if (Next!.Block is null)
            {
                ReadSome();
            }

            return Next.Block!;
        }
    }

    /// <summary>Moves past the next step, and shows its bytes to the observer.</summary>
    public void Pass(FramedInput input)
    {
        var step = _steps.Dequeue();
        if (input.Observer is not { } observer)
        {
            return;
        }

        var start = step.Start.Offset;
        var end = step.End.Offset;
        if (step.Frame is not null)
        {
            observer(Batch.BytesOf(start, end).Span);
            return;
        }

        var copiedEnd = Math.Clamp(Batch.Start.Offset + _observed.WrittenCount, start, end);
        if (copiedEnd > start)
        {
            observer(_observed.WrittenSpan.Slice((int)(start - Batch.Start.Offset), (int)(copiedEnd - start)));
        }

        for (var offset = copiedEnd; offset < end; offset += StepBytes)
        {
            var bytes = new byte[Math.Min(StepBytes, end - offset)];
            observer(bytes.AsSpan(0, input.Bytes.Read(offset, bytes)));
        }
    }

    private void ReadSome()
    {
        _isBegun = true;
        using var lease = probes.Borrow();
        for (
            var heldBytes = 0L;
            heldBytes < ReadAheadBytes && _unread.TryDequeue(out var step);
            heldBytes += step.Block.HeldBytes
        )
        {
            step.Block = lease.Probe.Blocks.Read(step.Frame!);
        }
    }

    private void AddGap(Checkpoint start, Checkpoint end, Queue<Reject> rejects)
    {
        if (Batch.IsDamagedTail)
        {
            _steps.Enqueue(
                new BlockStep(start, end, Frame: null)
                {
                    Rejects = Batch.Rejects,
                    SkippedBytes = Batch.SkippedBytes,
                    IsDamagedTail = true,
                }
            );
        }
        else if (end.Offset > start.Offset)
        {
            var own = new List<Reject>();
            while (rejects.TryPeek(out var reject) && reject.Key.Offset < end.Offset)
            {
                own.Add(rejects.Dequeue());
            }

            var skippedBytes = end.Offset - start.Offset - own.Sum(reject => reject.ByteCount);
            _steps.Enqueue(new BlockStep(start, end, Frame: null) { Rejects = own, SkippedBytes = skippedBytes });
        }
    }

    private Checkpoint AddFrames(FrameStretch stretch, RecordCursor cursor)
    {
        var plan = probes.Plan;
        Batch.Show(stretch, cursor);
        var source = plan.Use.SeeksFor is null ? cursor.VisibleBytes() : cursor.Area.Stream.Source;
        var start = stretch.Start;
        while (start.Offset < stretch.End.Offset)
        {
            cursor.Aim(start);
            if (!cursor.ReadToStop(plan.Skim.Fastest))
            {
                throw new InvalidOperationException($"The framed block at byte {start.Offset} no longer frames.");
            }

            // Only the batch's own end says that no block can follow.
            var end = cursor.Offset == Batch.End.Offset ? Batch.End : start.Next(cursor.Offset);
            var outputs = plan.Blocks is { UsesState: true, IsProcessed: true } ? new ProcessedWindows() : null;
            var frame = new BlockFrame(
                cursor.Area,
                start.Index,
                new ByteRange(source, start.Offset, end.Offset),
                outputs
            );
            var step = new BlockStep(start, end, frame);
            _steps.Enqueue(step);
            _unread.Enqueue(step);
            start = end;
        }

        return start;
    }
}
