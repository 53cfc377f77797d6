using Ingest.Parsers.Records;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Ledger.Files;

namespace Ingest.Sources.Files.Reading;

/// <summary>
/// Converts between a file's checkpoints and the ledger's numbers, which count bytes from the first record.
/// </summary>
internal readonly record struct LedgerPlaces(long RecordsStart)
{
    public Checkpoint Start => At(length: 0, recordIndex: 0);

    public Checkpoint EndOf(SourceRange range) => At(range.End, range.EndIndex);

    public Checkpoint EndOf(KnownContent content) => At(content.Length, content.Index);

    public SourceRange RangeBetween(Checkpoint start, Checkpoint end) =>
        new(start.Offset - RecordsStart, end.Offset - RecordsStart, end.Index);

    private Checkpoint At(long length, long recordIndex) => new(RecordsStart + length, recordIndex);
}
