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

    /// <summary>Where the present portion starts and ends among the bytes.</summary>
    private int _portionStart;
    private int _portionEnd;

    /// <summary>A message may be decoded again after a failure, but counts towards a wrong layout only once.</summary>
    private int _judgedEnd;

    /// <summary>The end of the last message that was judged good.</summary>
    private int _goodEnd;

    public ByteBuffer Bytes => bytes;

    public long InputBytes => bytes.Length;

    public IReadOnlyList<BatchSlice> Slices => _slices;

    public UnitOutcome? Outcome { get; private set; }

    /// <summary>Set if the batch was cut short before a run of messages in which nothing decodes.</summary>
    public WrongLayout? WrongLayout { get; private set; }

    public BatchSlice AddSlice(AssignedPartition partition)
    {
        _slices.Add(new BatchSlice(partition, _slices.Count));
        return _slices[^1];
    }

    public void Append(BatchSlice slice, in PolledMessage message, MessageColumns? columns)
    {
        var entryAt = bytes.Length;
        var value = message.Value;
        value.CopyTo(bytes.Append(Entry.Bytes + value.Length)[Entry.Bytes..]);
        var cellsAt = bytes.Length;
        columns?.Write(message, bytes);
        MemoryMarshal.Write(
            bytes.Span[entryAt..],
            new Entry(
                message.Offset,
                slice.Index,
                message.IsTombstone ? Tombstone : value.Length,
                bytes.Length - cellsAt
            )
        );
    }

    public DecodeCounts Decode(Decoders decoders, RowBatch rows)
    {
        if (DecodeMessages(decoders, rows) is { } badRunAt)
        {
            CutAt(badRunAt);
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

        var recorded = _portionEnd < bytes.Length ? kept.FindAll(slice => !slice.IsIdle) : kept;
        var progress = recorded.ConvertAll(slice => slice.Progress);
        var lost = await PartitionLedger.RecordAsync(connection, progress, cancellation);
        kept.ForEach(slice => slice.IsDropped = lost.Contains(slice.Partition.Claim));
        return lost.Count == 0 ? LedgerVerdict.Commit
            : lost.Count < kept.Count ? LedgerVerdict.DecodeAgain
            : LedgerVerdict.Fenced;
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

    /// <returns>Null, or where in the batch a run of bad messages starts that has become too long.</returns>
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
        for (_portionEnd = _portionStart; _portionEnd < all.Length && !rows.IsFull; )
        {
            var entry = MemoryMarshal.Read<Entry>(all[_portionEnd..]);
            var content = all.Slice(_portionEnd + Entry.Bytes, entry.ContentBytes);
            _portionEnd += Entry.Bytes + content.Length;
            var judges = _portionEnd > _judgedEnd;
            _judgedEnd = Math.Max(_judgedEnd, _portionEnd);
            var slice = _slices[entry.Slice];
            if (slice.IsDropped)
            {
                continue;
            }

            if (entry.ValueBytes == Tombstone)
            {
                slice.CountTombstone();
                continue;
            }

            var rejectCount = rows.Rejects.Count;
            var counts = decoders.Messages.Decode(
                content[..entry.ValueBytes],
                slice.Partition.Claim.SourceId,
                entry.Offset,
                content[entry.ValueBytes..],
                rows
            );
            var reject = rows.Rejects.Count > rejectCount ? rows.Rejects[rejectCount] : null;
            var isBad = counts.Records == 0 && (reject is { Kind: not RejectKind.Refused } || counts.SkippedBytes > 0);
            slice.Count(counts, isBad);
            if (judges && !isBad)
            {
                slice.Partition.BadRun.End();
                _goodEnd = _portionEnd;
            }
            else if (judges && !slice.Partition.BadRun.TryExtend())
            {
                WrongLayout = new(slice.Partition, entry.Offset, reject?.Reason ?? "all of it is junk");
                return Math.Max(_goodEnd, _portionStart);
            }
        }

        return null;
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
