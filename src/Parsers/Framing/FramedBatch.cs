using Ingest.Parsers.Buffers;
using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Framing.Recovery;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing;

/// <summary>A range of one input that starts and ends between records, with its bytes. Reuse it.</summary>
internal sealed class FramedBatch
{
    /// <summary>
    /// Stretches and rejects take far more memory than their bytes of input, so they have limits too.
    /// </summary>
    public const int MaxParts = 8192;
    public const int MaxRejectDataBytes = DamagedRange.MaxRejectDataBytes;

    private long _rejectDataBytes;
    private long _blockTreeBytes;
    private long _bufferStart;
    private BytesAfter _bytesAfter;

    public Checkpoint Start { get; set; }

    public Checkpoint End { get; set; }

    /// <summary>The frames that passed the framer's checks.</summary>
    public long FrameCount { get; private set; }

    /// <summary>
    /// The batch is only the damaged end of the input, in which no record was found. If the input grows,
    /// withdraw it and frame again from <see cref="Start"/>. Its range is empty if the input just ends too soon.
    /// </summary>
    public bool IsDamagedTail { get; set; }

    /// <summary>From the first good frame to the end of the last.</summary>
    public ReadOnlyMemory<byte> Bytes =>
        Stretches.Count == 0 ? default : BytesOf(Stretches[0].Start.Offset, Stretches[^1].End.Offset);

    public List<FrameStretch> Stretches { get; } = [];

    /// <summary>Where records lie in blocks, these take the place of the stretches.</summary>
    public List<FramedBlock> Blocks { get; } = [];

    /// <summary>About the memory that the blocks take, with their contents.</summary>
    public long BlockHeldBytes => Blocks.Count == 0 ? 0 : _blockTreeBytes + Buffer.Length;

    /// <summary>The offset of the first block in which a record starts that is unfinished at the batch's end.</summary>
    public long? UnfinishedFrom { get; set; }

    /// <summary>What the framer rejected, keyed by byte offset alone.</summary>
    public List<Reject> Rejects { get; } = [];

    /// <summary>The place of each reject, with its record's index. A reject for a bad end has none.</summary>
    public List<Checkpoint> RejectStarts { get; } = [];

    public long SkippedBytes { get; set; }

    /// <summary>The batch ends here. Its last stretch of damage may have taken it a little past a limit.</summary>
    public bool IsFull =>
        Stretches.Count + Blocks.Count + Rejects.Count >= MaxParts || _rejectDataBytes >= MaxRejectDataBytes;

    public RecordArea? Area { get; private set; }

    /// <summary>The stretches, with the few bytes after them that a record may look at; or blocks' contents.</summary>
    public ByteBuffer Buffer { get; set; } = new();

    /// <summary>A range of the input that lies within <see cref="Bytes"/>.</summary>
    public ReadOnlyMemory<byte> BytesOf(long from, long to) =>
        Buffer.Memory[(int)(from - _bufferStart)..(int)(to - _bufferStart)];

    public void Reset(RecordArea? area, Checkpoint start, int keepBytes)
    {
        Area = area;
        Start = start;
        End = start;
        FrameCount = 0;
        SkippedBytes = 0;
        IsDamagedTail = false;
        Stretches.Clear();
        Blocks.Clear();
        UnfinishedFrom = null;
        _blockTreeBytes = 0;
        Rejects.Clear();
        RejectStarts.Clear();
        _rejectDataBytes = 0;
        Buffer.Reset(keepBytes);
    }

    /// <summary>Lets a decoder see the bytes of one of the stretches, as the framer saw them.</summary>
    public void Show(FrameStretch frames, RecordCursor cursor)
    {
        cursor.Area = frames.Message ?? Area!;
        var bufferEnd = _bufferStart + Buffer.Length;
        if (frames.Message?.Stream.Source.Length is not { } messageEnd)
        {
            cursor.Show(Buffer, _bufferStart, bufferEnd, _bytesAfter);
        }
        else if (messageEnd <= bufferEnd)
        {
            cursor.Show(Buffer, _bufferStart, messageEnd, BytesAfter.None);
        }
        else
        {
            cursor.Show(Buffer, _bufferStart, bufferEnd, BytesAfter.More);
        }
    }

    /// <summary>Takes the bytes of the stretches over from the framer's window.</summary>
    public void TakeBytesFrom(FrameReader reader)
    {
        if (Stretches.Count == 0)
        {
            return;
        }

        var window = reader.Window;
        var from = Stretches[0].Start.Offset;
        var to = Stretches[^1].End.Offset + FrameReader.LookAheadBytes;
        window.KeepFrom = from;
        window.Cover(from, to + 1);
        var isAtEnd = reader.After(Math.Min(to, window.End)) == BytesAfter.None;
        _bytesAfter = isAtEnd ? BytesAfter.None : BytesAfter.More;
        (Buffer, _bufferStart) = window.Hand(from, to, End.Offset, Buffer);
    }

    public void Add(DamagedRange damage)
    {
        foreach (var reject in damage.Rejects)
        {
            var start = damage.StartOf(reject);
            Add(start.Context.IsEmpty ? reject : reject with { Context = start.Context }, start);
        }

        SkippedBytes += damage.SkippedBytes;
    }

    public void Add(Reject reject, Checkpoint start)
    {
        Rejects.Add(reject);
        RejectStarts.Add(start);
        _rejectDataBytes += reject.Data.Length;
    }

    public void Add(FramedBlock block)
    {
        Blocks.Add(block);
        FrameCount += block.Block is null ? 0 : 1;
        _blockTreeBytes += block.Block?.HeldBytes ?? 0;
        foreach (var content in block.Contents.Where(content => content.Rejects.Count > 0))
        {
            _blockTreeBytes += content.Rejects.Sum(reject => reject.HeldBytes);
        }
    }

    public void Add(FrameStretch frames)
    {
        FrameCount += frames.End.Index - frames.Start.Index;
        if (Stretches is [.., var last] && last.End == frames.Start && last.Message == frames.Message)
        {
            Stretches[^1] = last with { End = frames.End };
        }
        else
        {
            Stretches.Add(frames);
        }
    }
}
