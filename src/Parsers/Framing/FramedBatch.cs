using Ingest.Parsers.Decoding;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Rows;
using Ingest.Parsers.Values;

namespace Ingest.Parsers.Framing;

/// <summary>
/// A place between records. The index counts the records before it, which counted repeats and <c>_index</c> need.
/// It is negative where no record can follow.
/// </summary>
internal readonly record struct RecordBoundary(long Offset, long Index)
{
    /// <summary>The record before it satisfied <c>repeat-until</c>; the footer follows.</summary>
    public const long AfterLastRecord = -1;

    /// <summary>The input's end was rejected, so not even a footer follows.</summary>
    public const long AfterDamagedTail = -2;

    /// <summary>The place after the record that starts here.</summary>
    public RecordBoundary Next(long end) => new(end, Index + 1);
}

/// <summary>Good frames that follow each other with nothing between.</summary>
/// <param name="Message">The area of the message that holds them, if the input is a series of messages.</param>
internal readonly record struct FrameRun(RecordBoundary Start, RecordBoundary End, RecordArea? Message = null);

/// <summary>A range of one input that starts and ends between records, with its bytes. Reuse it.</summary>
internal sealed class FramedBatch
{
    /// <summary>Runs and rejects take far more memory than their bytes of input, so they have limits too.</summary>
    public const int MaxParts = 8192;
    public const int MaxRejectDataBytes = 4 << 20;

    private long _rejectDataBytes;

    public RecordBoundary Start { get; set; }

    public RecordBoundary End { get; set; }

    /// <summary>The frames that passed the framer's checks.</summary>
    public long FrameCount { get; private set; }

    /// <summary>
    /// The batch is only the damaged end of the input, in which no record was found. If the input grows,
    /// withdraw it and frame again from <see cref="Start"/>. Its range is empty if the input just ends too soon.
    /// </summary>
    public bool IsDamagedTail { get; set; }

    /// <summary>From the first good frame to the end of the last.</summary>
    public ReadOnlyMemory<byte> Bytes =>
        Runs.Count == 0
            ? default
            : Buffer.Memory[(int)(Runs[0].Start.Offset - BufferStart)..(int)(Runs[^1].End.Offset - BufferStart)];

    public List<FrameRun> Runs { get; } = [];

    /// <summary>What the framer rejected, keyed by byte offset alone.</summary>
    public List<Reject> Rejects { get; } = [];

    public long SkippedBytes { get; set; }

    /// <summary>The batch ends here. Its last stretch of damage may have taken it a little past a limit.</summary>
    internal bool IsFull => Runs.Count + Rejects.Count >= MaxParts || _rejectDataBytes >= MaxRejectDataBytes;

    internal RecordArea? Area { get; private set; }

    /// <summary>Holds the runs, and the few bytes after them that a record may look at.</summary>
    internal ByteBuffer Buffer { get; set; } = new();

    internal long BufferStart { get; set; }

    internal Beyond Beyond { get; set; }

    internal void Reset(RecordArea? area, RecordBoundary start, int keepBytes)
    {
        (Area, Start, End, FrameCount, SkippedBytes, IsDamagedTail) = (area, start, start, 0, 0, false);
        Runs.Clear();
        Rejects.Clear();
        _rejectDataBytes = 0;
        Buffer.Reset(keepBytes);
    }

    /// <summary>Lets a decoder see the bytes of one of the runs, as the framer saw them.</summary>
    internal void Show(FrameRun frames, RecordRun run)
    {
        run.Area = frames.Message ?? Area!;
        var bufferEnd = BufferStart + Buffer.Length;
        if (frames.Message?.Stream.Source.Length is { } end)
        {
            run.Show(Buffer, BufferStart, Math.Min(end, bufferEnd), end <= bufferEnd ? Beyond.Nothing : Beyond.More);
        }
        else
        {
            run.Show(Buffer, BufferStart, bufferEnd, Beyond);
        }
    }

    internal void Add(DamagedRange damage)
    {
        Rejects.AddRange(damage.Rejects);
        SkippedBytes += damage.SkippedBytes;
        _rejectDataBytes += damage.Rejects.Sum(reject => reject.Data.Length);
    }

    internal void Add(FrameRun frames)
    {
        FrameCount += frames.End.Index - frames.Start.Index;
        if (Runs is [.., var last] && last.End == frames.Start && last.Message == frames.Message)
        {
            Runs[^1] = last with { End = frames.End };
        }
        else
        {
            Runs.Add(frames);
        }
    }
}
