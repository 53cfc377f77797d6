using Ingest.Parsers.Decoding;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Records;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files.Reading;

namespace Ingest.Sources.Files.Loading;

/// <summary>
/// One file's share of a unit: batches that follow each other, and perhaps its header row and the end of its claim.
/// </summary>
internal sealed class FilePart(SourceLoad load, LedgerPlaces places)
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

    public long SourceId => load.Claim.SourceId;

    public List<FramedBatch> Batches { get; } = [];

    /// <summary>The content up to the end of the last batch, unless the batches only fill a gap.</summary>
    public KnownContent? Content { get; set; }

    public PartHeader? Header { get; set; }

    public ClaimClosing? Closing { get; set; }

    /// <summary>Of the portions that are stored.</summary>
    public DecodeCounts Counts { get; private set; }

    public Reject? FirstReject { get; private set; }

    /// <summary>The rows were full before the part's end.</summary>
    public bool IsCutShort => _rest is not null;

    public DecodeCounts Decode(BatchDecoder decoder, RowBatch? headerRows, RowBatch rows)
    {
        var earlierRejects = rows.Rejects.Count;
        _portionCounts = Header?.AddTo(rows, headerRows, SourceId, decoder.Plan.Options.Limits) ?? default;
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

            var decoded = decoder.DecodeUntilFull(batch, isFirst ? _from : null, SourceId, rows);
            _rest = decoded.Rest;
            _portionCounts += decoded.Counts;
            if (batch.IsDamagedTail)
            {
                _tailSkippedBytes += decoded.Counts.SkippedBytes;
            }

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
        var entry = new LedgerEntry(load.Claim, Range: null, _portionCounts);
        var end = _rest ?? Batches.FindLast(batch => !batch.IsDamagedTail)?.End;
        if (end is not null)
        {
            var start = _from ?? Batches[0].Start;
            var range = places.RangeBetween(start, end.Value);
            entry = entry with { Range = range, StartsWithContext = !start.Context.IsEmpty };
        }

        ClaimClosing? closing = null;
        if (Closing is not null && !IsCutShort)
        {
            closing = Closing with { Ending = Closing.Ending with { TailSkippedBytes = _tailSkippedBytes } };
        }

        return new FileEntry(entry, Content, Header?.Stored.Hash, closing) { IsPartial = IsCutShort };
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
}
