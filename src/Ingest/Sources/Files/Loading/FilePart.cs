using Ingest.Parsers.Decoding;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Rows;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Ledger.Files;

namespace Ingest.Sources.Files.Loading;

/// <summary>The rows of a file's header, taken out of the batch that the framer wrote them to.</summary>
internal sealed record HeaderRows(Guid Hash, bool ReplacesEarlier, long ByteCount, byte[] Bytes, (int TableIndex, int Count, byte[] Rows)[] Tables)
{
    public static (int, int, byte[])[] Take(RowBatch rows)
    {
        (int, int, byte[])[] tables = [.. rows.Tables.Index().Where(table => table.Item.Count > 0).Select(table => (table.Index, table.Item.Count, table.Item.Buffer.Span.ToArray()))];
        rows.Clear();
        return tables;
    }
}

/// <summary>One file's share of a unit: batches that follow each other, and perhaps its header row and the end of its claim.</summary>
internal sealed class FilePart(SourceLoad load, long recordsStart)
{
    private long _tailSkippedBytes;

    public SourceLoad Load => load;

    public List<FramedBatch> Batches { get; } = [];

    /// <summary>The content up to the end of the last batch, unless the batches only fill a gap.</summary>
    public KnownContent? Content { get; set; }

    public HeaderRows? Header { get; set; }

    /// <summary>Why the server will not store the header row. The header is then a reject, and the records load without it.</summary>
    public string? HeaderRefusal { get; set; }

    public ClaimClosing? Closing { get; set; }

    public DecodeCounts Counts { get; private set; }

    public Reject? FirstReject { get; private set; }

    public DecodeCounts Decode(BatchDecoder decoder, RowBatch rows)
    {
        var earlierRejects = rows.Rejects.Count;
        Counts = WriteHeader(rows, decoder.Plan.Options.Limits);
        _tailSkippedBytes = 0;
        foreach (var batch in Batches)
        {
            var counts = decoder.Decode(batch, load.Claim.SourceId, rows);
            Counts += counts;
            _tailSkippedBytes += batch.IsDamagedTail ? counts.SkippedBytes : 0;
        }

        FirstReject = rows.Rejects.ElementAtOrDefault(earlierRejects);
        return Counts;
    }

    /// <summary>A damaged tail is no part of the stored range, as it is read again if the file grows.</summary>
    public FileEntry ToEntry()
    {
        SourceRange? range = Batches.FindLast(batch => !batch.IsDamagedTail) is { } last
            ? new SourceRange(Batches[0].Start.Offset - recordsStart, last.End.Offset - recordsStart, last.End.Index)
            : null;
        var closing = Closing is null ? null : Closing with { Ending = Closing.Ending with { TailSkippedBytes = _tailSkippedBytes } };
        return new FileEntry(new LedgerEntry(load.Claim, range, Counts), Content, Header?.Hash, closing);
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
            rows.Rejects.Add(new Reject(new RecordKey(load.Claim.SourceId, 0), Header.ByteCount, RejectKind.Refused, HeaderRefusal, kept));
            return new DecodeCounts(0, 0, Header.ByteCount, 0);
        }

        foreach (var (tableIndex, count, bytes) in Header.Tables)
        {
            rows.Tables[tableIndex].Buffer.Write(bytes);
            rows.Tables[tableIndex].Count += count;
        }

        return default;
    }
}
