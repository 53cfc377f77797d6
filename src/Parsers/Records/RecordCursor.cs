using Ingest.Parsers.Buffers;
using Ingest.Parsers.Checksums;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.State;

namespace Ingest.Parsers.Records;

/// <summary>Reads records one after another, as a <see cref="RecordCursor"/> says. Threads share it.</summary>
internal delegate ReadStatus RecordLoop(RecordCursor cursor);

/// <summary>
/// A cursor over records in a pinned buffer, with one thread's working memory. Compiled code reads and sets its fields.
/// </summary>
internal sealed class RecordCursor(Interpreter interpreter, IRecordWriter writer, StateStore? state)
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
    internal BytesAfter BytesAfter;

    internal RecordOrigin RecordOrigin;
    internal RecordOutput? Output;
    internal ByteBuffer[] Scratch = [];
    internal readonly Detour Detour = new();

    /// <summary>Null if the layout has no state.</summary>
    internal readonly StateStore? State = state;

    /// <summary>For the imported layouts that have state of their own: one for each place in the code.</summary>
    internal StateStore?[] InnerStates = [];
    internal ZeroPaddedCopy?[] PaddedCopies = [];

    private readonly Dictionary<Checksum, ChecksumIndex> _indexes = [];
    private ByteBuffer _buffer = NoBytes;
    private long _bufferStart;
    private ReadContext _context;

    /// <summary>Where the next record starts.</summary>
    public Checkpoint Position =>
        new(Offset, Index, State is null ? _context : _context with { State = State.TakeSnapshot() });

    public Interpreter Interpreter { get; } = interpreter;

    public IRecordWriter Writer { get; } = writer;

    public RecordArea Area { get; set; } = null!;

    /// <summary>Why the interpreter's last reading failed.</summary>
    public DataException? Failure { get; set; }

    /// <summary>
    /// Set once an input has shown damage: long checksums are then looked up, as false starts may claim many.
    /// </summary>
    public bool IndexesChecksums { get; set; }

    /// <summary>
    /// The last reading failed as the output outgrew the largest buffer. Any of its records may be why.
    /// </summary>
    public bool HasOverflowed { get; private set; }

    /// <summary>
    /// Reads up to the stop, past any <c>repeat-until</c>, which is the framer's concern. False at a bad record.
    /// </summary>
    public bool ReadToStop(RecordLoop loop)
    {
        HasOverflowed = false;
        try
        {
            var status = loop(this);
            while (status == ReadStatus.Ended)
            {
                status = loop(this);
            }

            return status == ReadStatus.Stopped;
        }
        catch (BufferLimitException tooLarge)
        {
            Failure = new DataException(RejectKind.Limit, tooLarge.Message, null, Offset, 0);
            HasOverflowed = true;
            return false;
        }
    }

    /// <summary>Reads no more than this many records, and then puts the stop back.</summary>
    public ReadStatus ReadAtMost(long count, RecordLoop loop)
    {
        var stop = StopIndex;
        var nearerStop = Index + count;
        StopIndex = nearerStop;
        var status = loop(this);

        // A full output moves the stop, and it must stay there.
        if (StopIndex == nearerStop)
        {
            StopIndex = stop;
        }

        return status;
    }

    /// <summary>Writes a record that the interpreter has read to the output.</summary>
    public void Write(Value? record, Place place, ByteRange bytes, long offset) =>
        Writer.WriteRecord(record, place, bytes, offset, RecordOrigin, Output!);

    /// <summary>Aims at one record, or with the stops moved, at several.</summary>
    public void Aim(Checkpoint record)
    {
        Offset = record.Offset;
        Index = record.Index;
        _context = record.Context;
        State?.Load(record.Context.State);
        StopOffset = long.MaxValue;
        StopIndex = record.Index + 1;
    }

    /// <param name="start">The offset of the buffer's first byte.</param>
    public void Show(ByteBuffer buffer, long start, long visibleEnd, BytesAfter bytesAfter)
    {
        if (_bufferStart != start)
        {
            ForgetChecksums();
        }

        _buffer = buffer;
        _bufferStart = start;
        Origin = buffer.Start - (nint)start;
        VisibleEnd = visibleEnd;
        BytesAfter = bytesAfter;
    }

    public ByteSource VisibleBytes() =>
        new MemorySource(_buffer.Memory[..(int)(VisibleEnd - _bufferStart)], _bufferStart, Area.Stream.Source)
        {
            BytesAfter = BytesAfter,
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
            index = algorithm.CreateIndex();
            _indexes[algorithm] = index;
        }

        return index.Compute(_buffer.Span[..(int)(to - _bufferStart)], (int)(from - _bufferStart));
    }

    /// <summary>Lets go of one input, and of the memory that a rare large record took.</summary>
    public void Release()
    {
        ForgetChecksums();
        IndexesChecksums = false;
        Failure = null;
        _buffer = NoBytes;
        Area = null!;
        Interpreter.Release();
        Writer.Release();
        foreach (var buffer in Scratch)
        {
            buffer.Reset(KeptScratchBytes);
        }

        foreach (var copy in PaddedCopies)
        {
            copy?.Release();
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
