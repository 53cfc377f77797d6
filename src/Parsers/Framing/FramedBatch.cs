using Ingest.Parsers.Buffers;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing;

/// <summary>Good frames that follow each other with nothing between.</summary>
/// <param name="Message">The area of the message that holds them, if the input is a series of messages.</param>
internal readonly record struct FrameStretch(Checkpoint Start, Checkpoint End, RecordArea? Message = null);

/// <summary>A range of one input that starts and ends between records, with its bytes. Reuse it.</summary>
internal sealed class FramedBatch
{
    /// <summary>Runs and rejects take far more memory than their bytes of input, so they have limits too.</summary>
    public const int MaxParts = 8192;
    public const int MaxRejectDataBytes = 4 << 20;

    private long _rejectDataBytes;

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
        Stretches.Count == 0
            ? default
            : Buffer.Memory[
                (int)(Stretches[0].Start.Offset - BufferStart)..(int)(Stretches[^1].End.Offset - BufferStart)
            ];

    public List<FrameStretch> Stretches { get; } = [];

    /// <summary>What the framer rejected, keyed by byte offset alone.</summary>
    public List<Reject> Rejects { get; } = [];

    public long SkippedBytes { get; set; }

    /// <summary>The batch ends here. Its last stretch of damage may have taken it a little past a limit.</summary>
    internal bool IsFull => Stretches.Count + Rejects.Count >= MaxParts || _rejectDataBytes >= MaxRejectDataBytes;

    internal RecordArea? Area { get; private set; }

    /// <summary>Holds the runs, and the few bytes after them that a record may look at.</summary>
    internal ByteBuffer Buffer { get; set; } = new();

    internal long BufferStart { get; set; }

    internal BytesAfter BytesAfter { get; set; }

    internal void Reset(RecordArea? area, Checkpoint start, int keepBytes)
    {
        (Area, Start, End, FrameCount, SkippedBytes, IsDamagedTail) = (area, start, start, 0, 0, false);
        Stretches.Clear();
        Rejects.Clear();
        _rejectDataBytes = 0;
        Buffer.Reset(keepBytes);
    }

    /// <summary>Lets a decoder see the bytes of one of the runs, as the framer saw them.</summary>
    internal void Show(FrameStretch frames, RecordCursor run)
    {
        run.Area = frames.Message ?? Area!;
        var bufferEnd = BufferStart + Buffer.Length;
        if (frames.Message?.Stream.Source.Length is { } end)
        {
            run.Show(
                Buffer,
                BufferStart,
                Math.Min(end, bufferEnd),
                end <= bufferEnd ? BytesAfter.None : BytesAfter.More
            );
        }
        else
        {
            run.Show(Buffer, BufferStart, bufferEnd, BytesAfter);
        }
    }

    internal void Add(DamagedRange damage)
    {
        Rejects.AddRange(damage.Rejects);
        SkippedBytes += damage.SkippedBytes;
        _rejectDataBytes += damage.Rejects.Sum(reject => reject.Data.Length);
    }

    internal void Add(FrameStretch frames)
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
