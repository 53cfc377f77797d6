using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Rows;
using Ingest.Parsers.Values;

namespace Ingest.Parsers.Decoding;

internal enum RunStatus
{
    /// <summary>The run reached the place where it was told to stop.</summary>
    Stopped,

    /// <summary>The last record read satisfied <c>repeat-until</c>.</summary>
    Ended,

    /// <summary>The record at <see cref="RecordRun.Offset"/> is bad. Some of its rows may have been written.</summary>
    Failed,

    /// <summary>That record needs bytes up to <see cref="RecordRun.NeededEnd"/> at least.</summary>
    Short,
}

/// <summary>Reads records one after another, as a <see cref="RecordRun"/> says. Threads share it.</summary>
internal delegate RunStatus RecordRunner(RecordRun run);

/// <summary>
/// A cursor over records in a pinned buffer, with one thread's working memory. Compiled code reads and sets its fields.
/// </summary>
internal sealed class RecordRun(LoadPlan plan)
{
    /// <summary>Below this, summing the bytes is quicker than looking the sum up.</summary>
    public const int IndexedChecksumBytes = 1024;

    private const int KeptScratchBytes = 4 << 20;

    private static readonly ByteBuffer NoBytes = new();

    /// <summary>Where the next record starts, and how many came before it.</summary>
    internal long Offset;
    internal long Index;

    /// <summary>No record is started at or after either of these.</summary>
    internal long StopOffset;
    internal long StopIndex;

    /// <summary>Where the last good record started.</summary>
    internal long LastStart;
    internal long NeededEnd;

    /// <summary>The address that offset 0 would have, and the offset after the last byte that may be read.</summary>
    internal nint Origin;
    internal long VisibleEnd;
    internal Beyond Beyond;

    internal RowOrigin RowOrigin;
    internal RowBatch? Rows;
    internal ByteBuffer[] Scratch = [];

    private readonly Dictionary<Checksum, ChecksumIndex> _indexes = [];
    private ByteBuffer _buffer = NoBytes;
    private long _bufferStart;
    private RowWriter? _writer;

    public Interpreter Interpreter { get; } = new(plan.Options.Limits);

    public RowWriter Writer => _writer ??= new RowWriter(plan.Map, Interpreter);

    public RecordArea Area { get; set; } = null!;

    /// <summary>Why the interpreter's last run failed.</summary>
    public DataException? Failure { get; set; }

    /// <summary>
    /// Set once an input has shown damage: long checksums are then looked up, as false starts may claim many.
    /// </summary>
    public bool IndexesChecksums { get; set; }

    /// <summary>Aims at one record, or with the stops moved, at several.</summary>
    public void Aim(long offset, long index) =>
        (Offset, Index, StopOffset, StopIndex) = (offset, index, long.MaxValue, index + 1);

    /// <param name="start">The offset of the buffer's first byte.</param>
    public void Show(ByteBuffer buffer, long start, long visibleEnd, Beyond beyond)
    {
        if (_bufferStart != start)
        {
            ForgetChecksums();
        }

        (_buffer, _bufferStart, Origin, VisibleEnd, Beyond) = (
            buffer,
            start,
            buffer.Start - (nint)start,
            visibleEnd,
            beyond
        );
    }

    public ByteSource VisibleBytes() =>
        new MemorySource(_buffer.Memory[..(int)(VisibleEnd - _bufferStart)], _bufferStart, Area.Stream.Source)
        {
            Beyond = Beyond,
        };

    /// <summary>The checksum of a long range of the visible bytes, or null if it is better summed.</summary>
    public ulong? LookUp(Checksum algorithm, long from, long to)
    {
        if (!IndexesChecksums || to - from < IndexedChecksumBytes || from < _bufferStart || to > VisibleEnd)
        {
            return null;
        }

        if (!_indexes.TryGetValue(algorithm, out var index))
        {
            _indexes[algorithm] = index = algorithm.CreateIndex();
        }

        return index.Compute(_buffer.Span[..(int)(to - _bufferStart)], (int)(from - _bufferStart));
    }

    /// <summary>Lets go of one input, and of the memory that a rare large record took.</summary>
    public void Release()
    {
        ForgetChecksums();
        (IndexesChecksums, Failure) = (false, null);
        _buffer = NoBytes;
        Area = null!;
        Interpreter.Release();
        _writer?.Release();
        foreach (var buffer in Scratch)
        {
            buffer.Reset(KeptScratchBytes);
        }
    }

    private void ForgetChecksums()
    {
        foreach (var index in _indexes.Values)
        {
            index.Reset();
        }
    }
}
