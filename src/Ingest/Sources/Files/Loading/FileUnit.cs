using Ingest.Parsers.Decoding;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Records;
using Ingest.Pipeline;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sinks.Rows;
using Npgsql;

namespace Ingest.Sources.Files.Loading;

/// <summary>About one transaction's worth of files: a batch of a large one, or many small ones.</summary>
/// <param name="giveBack">Takes the <see cref="Borrowed"/> batches.</param>
internal sealed class FileUnit(StoredRows storedRows, Action<FramedBatch> giveBack) : IWorkUnit
{
    /// <summary>The parts whose claims another worker has taken.</summary>
    private readonly List<FilePart> _fenced = [];

    /// <summary>The first of the parts, as many as the rows had room for.</summary>
    private readonly List<FilePart> _portion = [];

    /// <summary>Those that are not wholly stored yet; at most one for each source.</summary>
    public List<FilePart> Parts { get; } = [];

    public List<FramedBatch> Borrowed { get; } = [];

    /// <summary>The header rows of all its parts; null if there are none.</summary>
    public RowBatch? HeaderRows { get; set; }

    public long InputBytes { get; set; }

    public TimeSpan ReadTime { get; set; }

    public DecodeCounts Decode(Decoders decoders, RowBatch rows)
    {
        var counts = default(DecodeCounts);
        _portion.Clear();
        foreach (var part in Parts)
        {
            _portion.Add(part);
            counts += part.Decode(decoders.Batches, HeaderRows, rows);
            if (part.IsCutShort || rows.IsFull)
            {
                break;
            }
        }

        return counts;
    }

    public void RefuseHeaders(IReadOnlyDictionary<RecordKey, string> reasons)
    {
        foreach (var (key, reason) in reasons)
        {
            Parts.First(part => part.SourceId == key.SourceId).Header?.Refusal = reason;
        }
    }

    public Task PrepareAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        var replacing = _portion.Where(part => part.Header is { ReplacesEarlier: true });
        return storedRows.DeleteHeadersAsync(connection, [.. replacing.Select(part => part.SourceId)], cancellation);
    }

    public async Task<LedgerVerdict> RecordAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        var entries = _portion.ConvertAll(part => part.ToEntry());
        var lost = await FileProgress.RecordAsync(connection, entries, cancellation);
        if (lost.Count == 0)
        {
            return LedgerVerdict.Commit;
        }

        _fenced.AddRange(Parts.Where(part => lost.Contains(part.Load.Claim)));
        Parts.RemoveAll(_fenced.Contains);
        return Parts.Count > 0 ? LedgerVerdict.DecodeAgain : LedgerVerdict.Fenced;
    }

    public bool TryGoOn()
    {
        _portion.ForEach(part => part.NoteStored());
        _portion.RemoveAll(part => part.IsCutShort);
        if (_portion.Count == Parts.Count)
        {
            return false;
        }

        Parts.RemoveRange(0, _portion.Count);
        _portion.ForEach(part => part.Load.FinishPart(UnitOutcome.Committed, part.Counts, part.FirstReject));
        return true;
    }

    public void Finish(UnitOutcome outcome, RowBatch rows)
    {
        Borrowed.ForEach(giveBack);
        HeaderRows?.Clear();
        _fenced.ForEach(part => part.Load.FinishPart(UnitOutcome.Fenced, counts: default, firstReject: null));
        Parts.ForEach(part => part.Load.FinishPart(outcome, part.Counts, part.FirstReject));
    }
}
