using Ingest.Parsers.Records;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Ledger.Files;

namespace Ingest.Sources.Files.Reading;

/// <summary>
/// Converts between a file's checkpoints and the ledger's numbers, which count bytes from the first record.
/// </summary>
internal readonly record struct LedgerPlaces(long RecordsStart)
{
    public Checkpoint Start => At(length: 0, recordIndex: 0, context: default);

    public Checkpoint EndOf(SourceRange range) => At(range.End, range.EndIndex, range.EndContext);

    public Checkpoint EndOf(KnownContent content) => At(content.Length, content.Index, content.Context);

    public SourceRange RangeBetween(Checkpoint start, Checkpoint end) =>
        new(start.Offset - RecordsStart, end.Offset - RecordsStart, end.Index, end.Context);

    private Checkpoint At(long length, long recordIndex, ReadContext context) =>
        new(RecordsStart + length, recordIndex, context);
}
