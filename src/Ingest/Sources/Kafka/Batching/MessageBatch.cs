using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Rows;
using Ingest.Parsers.Values;
using Ingest.Pipeline;
using Ingest.Sinks.Ledger.Kafka;
using Ingest.Sources.Kafka.Client;
using Npgsql;

namespace Ingest.Sources.Kafka.Batching;

/// <summary>Messages of any partitions that are stored in one transaction. The polling thread fills it, then the pipeline owns it until it finishes.</summary>
/// <param name="bytes">Borrowed until <see cref="Outcome"/> is set. Each message is an <see cref="Entry"/>, its value and its cells.</param>
internal sealed class MessageBatch(ByteBuffer bytes, Action<MessageBatch> onFinished) : IWorkUnit
{
    private const int Tombstone = -1;

    private readonly List<BatchSlice> _slices = [];
    private bool _isJudged;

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
        MemoryMarshal.Write(bytes.Span[entryAt..], new Entry(message.Offset, slice.Index, message.IsTombstone ? Tombstone : value.Length, bytes.Length - cellsAt));
    }

    public DecodeCounts Decode(BatchDecoder decoder, RowBatch rows)
    {
        if (DecodeMessages(decoder, rows) is { } badRunAt)
        {
            CutAt(badRunAt);
            rows.Clear();
            DecodeMessages(decoder, rows);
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

        var lost = await PartitionLedger.RecordAsync(connection, kept.ConvertAll(slice => slice.Progress), cancellation);
        kept.ForEach(slice => slice.IsDropped = lost.Contains(slice.Partition.Claim));
        return lost.Count == 0 ? LedgerVerdict.Commit : lost.Count < kept.Count ? LedgerVerdict.DecodeAgain : LedgerVerdict.Fenced;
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
    /// <remarks>It is called too seldom to be compiled again, so its loop would stay in precompiled code, which inlines little.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int? DecodeMessages(BatchDecoder decoder, RowBatch rows)
    {
        // A batch is decoded again after a failure, but its messages count towards a wrong layout only once.
        var judges = !_isJudged;
        _isJudged = true;
        foreach (var slice in _slices)
        {
            slice.ResetCounts();
            slice.IsDropped |= slice.Partition.IsReleased;
        }

        ReadOnlySpan<byte> all = bytes.Span;
        var goodUpTo = 0;
        for (var at = 0; at < all.Length;)
        {
            var entry = MemoryMarshal.Read<Entry>(all[at..]);
            var content = all.Slice(at + Entry.Bytes, entry.ContentBytes);
            at += Entry.Bytes + content.Length;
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
            var counts = decoder.DecodeMessage(content[..entry.ValueBytes], slice.Partition.Claim.SourceId, entry.Offset, content[entry.ValueBytes..], rows);
            var reject = rows.Rejects.Count > rejectCount ? rows.Rejects[rejectCount] : null;
            var isBad = counts.Records == 0 && (reject is { Kind: not RejectKind.Refused } || counts.SkippedBytes > 0);
            slice.Count(counts, isBad);
            if (judges && !isBad)
            {
                slice.Partition.BadRun.End();
                goodUpTo = at;
            }
            else if (judges && !slice.Partition.BadRun.TryExtend())
            {
                WrongLayout = new(slice.Partition, entry.Offset, reject?.Reason ?? "all of it is junk");
                return goodUpTo;
            }
        }

        return null;
    }

    private void CutAt(int length)
    {
        for (var at = length; at < bytes.Length;)
        {
            var entry = MemoryMarshal.Read<Entry>(bytes.Span[at..]);
            _slices[entry.Slice].CutAt(entry.Offset);
            at += Entry.Bytes + entry.ContentBytes;
        }

        bytes.Length = length;
    }

    [StructLayout(LayoutKind.Sequential, Pack = 4)]
    private readonly record struct Entry(long Offset, int Slice, int ValueBytes, int CellBytes)
    {
        public static int Bytes => Unsafe.SizeOf<Entry>();

        public int ContentBytes => Math.Max(ValueBytes, 0) + CellBytes;
    }
}
