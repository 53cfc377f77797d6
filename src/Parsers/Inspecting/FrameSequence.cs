using Ingest.Parsers.Framing;
using Ingest.Parsers.Framing.Contents;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Readers;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Inspecting;

/// <summary>A record that has passed the framer's checks, or damage, if it has a reject.</summary>
internal readonly record struct Frame(Checkpoint Start, long End, Reject? Reject = null)
{
    /// <summary>Set if the frame is a good block.</summary>
    public Block? Block { get; init; }

    /// <summary>The records and the damage that start in that block.</summary>
    public List<HeldContent>? Contents { get; init; }
}

/// <summary>What a reader finds between an input's header and its footer, one frame at a time and in order.</summary>
/// <param name="startOffset">
/// Frames that end before this byte are left out. They are framed all the same, as only that tells where the later
/// ones start, and what their indexes are.
/// </param>
internal sealed class FrameSequence(InputReader reader, long startOffset)
{
    /// <summary>Small, so that the first records, or those of a slow pipe, are shown without a long wait.</summary>
    private const int ShownBatchBytes = 16 << 10;
    private const int PassedBatchBytes = 256 << 10;

    private readonly RecordCursor _cursor = reader.Plan.CreateCursor();
    private readonly PriorityQueue<Frame, long> _framesOfBatch = new();

    /// <summary>The contents of the blocks that are queued, by their offsets.</summary>
    private readonly Dictionary<long, List<HeldContent>> _contents = [];
    private FramedBatch _batch = new();

    /// <summary>Where the frames so far end.</summary>
    public long RecordsEnd { get; private set; } = reader.RecordsStart;

    /// <summary>The damage reaches the end of the input, so the place of the footer is not known.</summary>
    public bool LacksEnd { get; private set; }

    /// <summary>The reject for a bad footer, or for bytes after a good one. It is not among the frames.</summary>
    public Reject? AfterRecords { get; private set; }

    /// <summary>That reject holds the byte to start at, or comes after it.</summary>
    public bool SelectsAfterRecords => AfterRecords is { } reject && IsSelected(reject);

    private int NextBatchBytes =>
        (int)Math.Clamp(startOffset - reader.Position.Offset, ShownBatchBytes, PassedBatchBytes);

    /// <summary>A block waits for the end of the last record that starts in it.</summary>
    private bool NeedsBatch => !_framesOfBatch.TryPeek(out _, out var offset) || offset >= _batch.UnfinishedFrom;

    /// <summary>The next frame, which stays the next; null at the end.</summary>
    public Frame? Peek()
    {
        while (NeedsBatch && reader.ReadBatch(_batch, NextBatchBytes))
        {
            NoteEnd();
            QueueFrames();
            QueueBlocks();
        }

        return _framesOfBatch.TryPeek(out var next, out _) ? next : null;
    }

    public Frame? Take()
    {
        if (Peek() is not { } next)
        {
            return null;
        }

        _contents.Remove(next.Start.Offset);
        return _framesOfBatch.Dequeue();
    }

    /// <summary>Frames the whole input, to learn where its footer is, and goes back to the first record.</summary>
    public void ReadFooterFirst()
    {
        var start = reader.Position;
        while (reader.ReadBatch(_batch, PassedBatchBytes))
        {
            NoteEnd();
        }

        reader.Seek(start);
    }

    private static bool IsAfterRecords(Reject reject) =>
        reject.Reason == Reject.AfterLastField || reject.Reason.StartsWith(Reject.BadFooter, StringComparison.Ordinal);

    private bool IsSelected(Reject reject)
    {
        // A message may name the end of the input, as the place of a field that is missing there.
        var start = reject.Key.Offset;
        var lacksFieldThere = reject.Kind == RejectKind.Truncated && start + reject.FieldOffset == startOffset;
        return start >= startOffset || start + reject.ByteCount > startOffset || lacksFieldThere;
    }

    private void NoteEnd()
    {
        RecordsEnd = _batch.IsDamagedTail ? _batch.Start.Offset : _batch.End.Offset;
        if (_batch.IsDamagedTail)
        {
            AfterRecords = _batch.Rejects.Find(IsAfterRecords);
            LacksEnd = _batch.Rejects.Count > 0 && AfterRecords is null;
        }
    }

    private void QueueFrames()
    {
        foreach (var stretch in _batch.Stretches.Where(stretch => stretch.End.Offset > startOffset))
        {
            _batch.Show(stretch, _cursor);
            var start = stretch.Start;
            while (start.Index < stretch.End.Index)
            {
                var end = SkimRecord(start, stretch);
                if (end.Offset > startOffset)
                {
                    _framesOfBatch.Enqueue(new Frame(start, end.Offset), start.Offset);
                }

                start = end;
            }
        }

        foreach (var (index, reject) in _batch.Rejects.Index())
        {
            if (IsSelected(reject) && !IsAfterRecords(reject))
            {
                var start = index < _batch.RejectStarts.Count ? _batch.RejectStarts[index] : _batch.Start;
                _framesOfBatch.Enqueue(new Frame(start, start.Offset + reject.ByteCount, reject), start.Offset);
            }
        }
    }

    private void QueueBlocks()
    {
        foreach (var framed in _batch.Blocks)
        {
            if (framed.Block is { } block && block.Bytes.End > startOffset)
            {
                var contents = _contents[block.Bytes.Start] = [];
                var frame = new Frame(framed.Start, block.Bytes.End) { Block = block, Contents = contents };
                _framesOfBatch.Enqueue(frame, block.Bytes.Start);
            }

            framed.Contents.ForEach(Queue);
        }

        // The queued contents keep the buffer.
        if (_batch.Blocks.Count > 0)
        {
            _batch = new FramedBatch { UnfinishedFrom = _batch.UnfinishedFrom };
        }
    }

    private void Queue(FramedContent content)
    {
        var offset = content.Key.BlockOffset;
        if (_contents.TryGetValue(offset, out var contents))
        {
            contents.Add(new HeldContent(content, _batch.Buffer));
        }
        else if (_batch.IsDamagedTail && content.Rejects is [var unfinished])
        {
            _framesOfBatch.Enqueue(new Frame(_batch.Start, offset, BlockTour.Keyed(unfinished, content)), offset);
        }
    }

    /// <summary>Where one of a stretch's records ends.</summary>
    private Checkpoint SkimRecord(Checkpoint from, FrameStretch stretch)
    {
        _cursor.Aim(from);
        _cursor.StopOffset = from.Offset + 1;
        _cursor.StopIndex = stretch.End.Index;
        return _cursor.ReadToStop(reader.Plan.Skim.Fastest)
            ? _cursor.Position
            : throw new InvalidOperationException($"The framed record at byte {_cursor.Offset} no longer frames.");
    }
}
