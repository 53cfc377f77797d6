using Ingest.Parsers.Decoding;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sinks.Rows;

namespace Ingest.Sources.Files.Loading;

/// <summary>The rows of a file's header, taken out of the batch that the framer wrote them to.</summary>
internal sealed record HeaderRows(Guid Hash, bool ReplacesEarlier, long ByteCount, byte[] Bytes, TakenRows[] Tables)
{
    public long HeldBytes => Bytes.Length + Tables.Sum(table => (long)table.Rows.Length);

    public static TakenRows[] Take(RowBatch rows)
    {
        TakenRows[] tables =
        [
            .. rows
                .Tables.Index()
                .Where(table => table.Item.Count > 0)
                .Select(table => new TakenRows(table.Index, table.Item.Count, table.Item.Buffer.Take())),
        ];
        rows.Clear();
        return tables;
    }
}

internal readonly record struct TakenRows(int TableIndex, int Count, ReadOnlyMemory<byte> Rows);

/// <summary>
/// One file's share of a unit: batches that follow each other, and perhaps its header row and the end of its claim.
/// </summary>
internal sealed class FilePart(SourceLoad load, long recordsStart)
{
    private long _tailSkippedBytes;

    /// <summary>Where an earlier portion left off in the first batch.</summary>
    private Checkpoint? _from;

    /// <summary>Where the present portion leaves off, and how many batches it finishes.</summary>
    private Checkpoint? _rest;
    private int _decodedBatches;

    private DecodeCounts _portionCounts;
    private Reject? _portionReject;

    public SourceLoad Load => load;

    public List<FramedBatch> Batches { get; } = [];

    /// <summary>The content up to the end of the last batch, unless the batches only fill a gap.</summary>
    public KnownContent? Content { get; set; }

    public HeaderRows? Header { get; set; }

    /// <summary>
    /// Why the server will not store the header row. The header is then a reject, and the records load without it.
    /// </summary>
    public string? HeaderRefusal { get; set; }

    public ClaimClosing? Closing { get; set; }

    /// <summary>Of the portions that are stored.</summary>
    public DecodeCounts Counts { get; private set; }

    public Reject? FirstReject { get; private set; }

    /// <summary>The rows were full before the part's end.</summary>
    public bool IsCutShort => _rest is not null;

    public DecodeCounts Decode(BatchDecoder decoder, RowBatch rows)
    {
        var earlierRejects = rows.Rejects.Count;
        _portionCounts = WriteHeader(rows, decoder.Plan.Options.Limits);
        _tailSkippedBytes = 0;
        _rest = null;
        _decodedBatches = 0;
        foreach (var batch in Batches)
        {
            // A damaged tail must commit with the closing, which is what tells how to withdraw it.
            var isFirst = _decodedBatches == 0;
            if (!isFirst && !batch.IsDamagedTail && rows.IsFull)
            {
                _rest = batch.Start;
                break;
            }

            (var counts, _rest) = decoder.DecodeUntilFull(batch, isFirst ? _from : null, load.Claim.SourceId, rows);
            _portionCounts += counts;
            _tailSkippedBytes += batch.IsDamagedTail ? counts.SkippedBytes : 0;
            if (IsCutShort)
            {
                break;
            }

            _decodedBatches++;
        }

        _portionReject = rows.Rejects.ElementAtOrDefault(earlierRejects);
        return _portionCounts;
    }

    /// <summary>
    /// The entry for the present portion. It has the whole part's content, so that if the rest never commits, the rest
    /// is a gap like any that a crash leaves.
    /// </summary>
    public FileEntry ToEntry()
    {
        // A damaged tail is no part of the stored range, as it is read again if the file grows.
        SourceRange? range = null;
        if ((_rest ?? Batches.FindLast(batch => !batch.IsDamagedTail)?.End) is { } end)
        {
            var start = _from ?? Batches[0].Start;
            range = new SourceRange(start.Offset - recordsStart, end.Offset - recordsStart, end.Index);
        }

        var closing =
            Closing is null || IsCutShort
                ? null
                : Closing with
                {
                    Ending = Closing.Ending with { TailSkippedBytes = _tailSkippedBytes },
                };
        var entry = new LedgerEntry(load.Claim, range, _portionCounts);
        return new FileEntry(entry, Content, Header?.Hash, closing) { IsPartial = IsCutShort };
    }

    /// <summary>Leaves the portion that has committed behind.</summary>
    public void NoteStored()
    {
        Counts += _portionCounts;
        FirstReject ??= _portionReject;
        Header = null;
        Batches.RemoveRange(0, _decodedBatches);
        _from = _rest;
    }

    private DecodeCounts WriteHeader(RowBatch rows, Limits limits)
    {
        if (Header is null)
        {
            return default;
        }

        if (HeaderRefusal is not null)
        {
            var kept = Header.Bytes[..Math.Min(Header.Bytes.Length, limits.MaxRejectBytes)];
            rows.Rejects.Add(
                new Reject(
                    new RecordKey(load.Claim.SourceId, 0),
                    Header.ByteCount,
                    RejectKind.Refused,
                    HeaderRefusal,
                    kept
                )
            );
            return new DecodeCounts(0, 0, Header.ByteCount, 0);
        }

        foreach (var (tableIndex, count, bytes) in Header.Tables)
        {
            rows.Tables[tableIndex].Buffer.Write(bytes.Span);
            rows.Tables[tableIndex].Count += count;
        }

        return default;
    }
}
