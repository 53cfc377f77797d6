using System.Collections.Concurrent;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Rows;
using Ingest.Pipeline;
using Ingest.Sinks.Ledger.Files;
using Npgsql;

namespace Ingest.Sources.Files.Loading;

/// <summary>One transaction's worth of files: a batch of a large one, or many small ones.</summary>
/// <param name="spareBatches">Where <see cref="Borrowed"/> batches go back to.</param>
internal sealed class FileUnit(StoredRows storedRows, ConcurrentStack<FramedBatch> spareBatches) : IWorkUnit
{
    private readonly List<FilePart> _fenced = [];

    /// <summary>At most one for each source.</summary>
    public List<FilePart> Parts { get; } = [];

    public List<FramedBatch> Borrowed { get; } = [];

    public long InputBytes { get; set; }

    public TimeSpan ReadTime { get; set; }

    public DecodeCounts Decode(BatchDecoder decoder, RowBatch rows) => Parts.Aggregate(default(DecodeCounts), (counts, part) => counts + part.Decode(decoder, rows));

    public void RefuseHeaders(IReadOnlyDictionary<RecordKey, string> reasons)
    {
        foreach (var (key, reason) in reasons)
        {
            Parts.First(part => part.Load.Claim.SourceId == key.SourceId).HeaderRefusal = reason;
        }
    }

    public Task PrepareAsync(NpgsqlConnection connection, CancellationToken cancellation) => storedRows.DeleteHeadersAsync(
        connection, [.. Parts.Where(part => part.Header is { ReplacesEarlier: true }).Select(part => part.Load.Claim.SourceId)], cancellation);

    public async Task<LedgerVerdict> RecordAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        var lost = await FileProgress.RecordAsync(connection, [.. Parts.Select(part => part.ToEntry())], cancellation);
        if (lost.Count == 0)
        {
            return LedgerVerdict.Commit;
        }

        _fenced.AddRange(Parts.Where(part => lost.Contains(part.Load.Claim)));
        Parts.RemoveAll(_fenced.Contains);
        return Parts.Count > 0 ? LedgerVerdict.DecodeAgain : LedgerVerdict.Fenced;
    }

    public void Finish(UnitOutcome outcome, RowBatch rows)
    {
        Borrowed.ForEach(spareBatches.Push);
        _fenced.ForEach(part => part.Load.FinishPart(UnitOutcome.Fenced, default, null));
        Parts.ForEach(part => part.Load.FinishPart(outcome, part.Counts, part.FirstReject));
    }
}
