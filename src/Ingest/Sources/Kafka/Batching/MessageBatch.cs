using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;
using Ingest.Pipeline;
using Ingest.Sinks.Ledger.Kafka;
using Ingest.Sinks.Rows;
using Ingest.Sources.Kafka.Client;
using Ingest.Sources.Kafka.Partitions;
using Npgsql;

namespace Ingest.Sources.Kafka.Batching;

/// <summary>Messages of any partitions. The polling thread fills it, then the pipeline owns it until it ends.</summary>
/// <param name="bytes">
/// Borrowed until <see cref="Outcome"/> is set. Each message is an <see cref="Entry"/>, its value and its cells.
/// </param>
internal sealed class MessageBatch(ByteBuffer bytes, Action<MessageBatch> onFinished) : IWorkUnit
{
    private const int Tombstone = -1;

    private readonly List<BatchSlice> _slices = [];
    private readonly CopyOutput _cells = new(bytes);

    /// <summary>Where the present portion starts and ends among the bytes.</summary>
    private int _portionStart;
    private int _portionEnd;

    /// <summary>
    /// The end of the messages that have counted for or against a wrong layout. A message may be decoded again after a
    /// failure, but counts only once.
    /// </summary>
    private int _streakCountedEnd;

    /// <summary>The end of the last message that counted as good.</summary>
    private int _goodEnd;

    public ByteBuffer Bytes => bytes;

    public long InputBytes => bytes.Length;

    public IReadOnlyList<BatchSlice> Slices => _slices;

    public UnitOutcome? Outcome { get; private set; }

    /// <summary>Set if the batch was cut short before a streak of messages in which nothing decodes.</summary>
    public WrongLayout? WrongLayout { get; private set; }

    /// <summary>Takes in the partition's offsets up to <paramref name="end"/>, and returns their slice.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public BatchSlice Cover(AssignedPartition partition, long end, int? leaderEpoch)
    {
        var slice = partition.OpenSlice ?? AddSlice(partition);
        partition.ReadUpTo(end, leaderEpoch);
        return slice;
    }

    public void Append(BatchSlice slice, in PolledMessage message, MessageColumns? columns)
    {
        var entryAt = bytes.Length;
        var value = message.Value;
        value.CopyTo(bytes.Append(Entry.Bytes + value.Length)[Entry.Bytes..]);
        var cellsAt = bytes.Length;
        columns?.Write(message, _cells);
        var valueBytes = message.IsTombstone ? Tombstone : value.Length;
        var entry = new Entry(message.Offset, slice.Index, valueBytes, CellBytes: bytes.Length - cellsAt);
        MemoryMarshal.Write(bytes.Span[entryAt..], entry);
    }

    public DecodeCounts Decode(Decoders decoders, RowBatch rows)
    {
        var streakStart = DecodeMessages(decoders, rows);
        if (streakStart is not null)
        {
            CutAt(streakStart.Value);
            rows.Clear();
            DecodeMessages(decoders, rows);
        }

        foreach (var entry in EntriesFrom(_portionEnd))
        {
            _slices[entry.Slice].Postpone(entry.Offset);
        }

        return _slices.Aggregate(default(DecodeCounts), (total, slice) => total + slice.Counts);
    }

    public async Task<LedgerVerdict> RecordAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        List<BatchSlice> kept = [.. _slices.Where(slice => !slice.IsDropped)];
        if (kept.Count == 0)
        {
            return LedgerVerdict.Fenced;
        }

        var isLastPortion = _portionEnd >= bytes.Length;
        var recorded = isLastPortion ? kept : kept.FindAll(slice => !slice.IsIdle);
        var progress = recorded.ConvertAll(slice => slice.Progress);
        var lost = await PartitionLedger.RecordAsync(connection, progress, cancellation);
        kept.ForEach(slice => slice.IsDropped = lost.Contains(slice.Partition.Claim));
        if (lost.Count == 0)
        {
            return LedgerVerdict.Commit;
        }

        return lost.Count < kept.Count ? LedgerVerdict.DecodeAgain : LedgerVerdict.Fenced;
    }

    public bool TryGoOn()
    {
        _slices.ForEach(slice => slice.NoteStored());
        _portionStart = _portionEnd;
        return _portionStart < bytes.Length;
    }

    public void Finish(UnitOutcome outcome, RowBatch rows)
    {
        Outcome = outcome;
        if (outcome == UnitOutcome.Committed)
        {
            _slices.ForEach(slice => slice.MarkCommitted());
        }

        onFinished(this);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static DecodeCounts DecodeMessage(
        MessageDecoder decoder,
        BatchSlice slice,
        long offset,
        ReadOnlySpan<byte> value,
        ReadOnlySpan<byte> cells,
        RowBatch rows
    )
    {
        var context = default(ReadContext);
        if (slice.State is { } state)
        {
            context = state.At(offset);
            slice.State = state.AfterMessage(offset, value, decoder);
        }

        return decoder.Decode(value, slice.Partition.Claim.SourceId, offset, cells, rows, context);
    }

    private BatchSlice AddSlice(AssignedPartition partition)
    {
        var slice = new BatchSlice(partition, _slices.Count);
        _slices.Add(slice);
        return partition.Open(slice);
    }

    /// <summary>Decodes the next portion: as many messages as the rows have room for.</summary>
    /// <returns>Null, or where in the batch a streak of bad messages starts that has reached its limit.</returns>
    /// <remarks>
    /// It is called too seldom to be compiled again, so its loop would stay in precompiled code, which inlines little.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int? DecodeMessages(Decoders decoders, RowBatch rows)
    {
        foreach (var slice in _slices)
        {
            slice.StartPortion();
            slice.IsDropped |= slice.Partition.IsReleased;
        }

        ReadOnlySpan<byte> all = bytes.Span;
        _portionEnd = _portionStart;
        while (_portionEnd < all.Length && !rows.IsFull)
        {
            var entry = MemoryMarshal.Read<Entry>(all[_portionEnd..]);
            var content = all.Slice(_portionEnd + Entry.Bytes, entry.ContentBytes);
            _portionEnd += Entry.Bytes + content.Length;
            var isFirstDecoding = _portionEnd > _streakCountedEnd;
            _streakCountedEnd = Math.Max(_streakCountedEnd, _portionEnd);
            var slice = _slices[entry.Slice];
            if (slice.IsDropped)
            {
                continue;
            }

            if (entry.ValueBytes == Tombstone)
            {
                slice.CountTombstone(entry.Offset);
                continue;
            }

            var rejectCount = rows.Rejects.Count;
            var value = content[..entry.ValueBytes];
            var cells = content[entry.ValueBytes..];
            var counts = DecodeMessage(decoders.Messages, slice, entry.Offset, value, cells, rows);
            var reject = rows.Rejects.Count > rejectCount ? rows.Rejects[rejectCount] : null;
            var isBad = counts.Records == 0 && (reject is { Kind: not RejectKind.Refused } || counts.SkippedBytes > 0);
            slice.Count(counts, isBad);
            var isWithinLimit = !isFirstDecoding || CountInStreak(slice.Partition.BadStreak, isBad);
            if (!isWithinLimit)
            {
                WrongLayout = new(slice.Partition, entry.Offset, reject?.Reason ?? "all of it is junk");
                return Math.Max(_goodEnd, _portionStart);
            }
        }

        return null;
    }

    /// <returns>False if the message that was just decoded takes the streak to its limit.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool CountInStreak(BadMessageStreak streak, bool isBad)
    {
        if (isBad)
        {
            return streak.TryExtend();
        }

        streak.End();
        _goodEnd = _portionEnd;
        return true;
    }

    private void CutAt(int length)
    {
        foreach (var entry in EntriesFrom(length))
        {
            _slices[entry.Slice].CutAt(entry.Offset);
        }

        bytes.Length = length;
    }

    private IEnumerable<Entry> EntriesFrom(int at)
    {
        while (at < bytes.Length)
        {
            var entry = MemoryMarshal.Read<Entry>(bytes.Span[at..]);
            yield return entry;
            at += Entry.Bytes + entry.ContentBytes;
        }
    }

    [StructLayout(LayoutKind.Sequential, Pack = 4)]
    private readonly record struct Entry(long Offset, int Slice, int ValueBytes, int CellBytes)
    {
        public static int Bytes => Unsafe.SizeOf<Entry>();

        public int ContentBytes => Math.Max(ValueBytes, 0) + CellBytes;
    }
}
