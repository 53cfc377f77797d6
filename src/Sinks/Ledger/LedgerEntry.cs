using Ingest.Parsers.Records;

namespace Ingest.Sinks.Ledger;

/// <summary>The right to add to a source. It ends when anyone raises the source's epoch.</summary>
internal readonly record struct Claim(long SourceId, long Epoch);

/// <summary>Bytes of a file's record area, or offsets of a partition, from <c>Start</c> up to <c>End</c>.</summary>
/// <param name="EndIndex">The records before <c>End</c>, which a framer needs to go on from there.</param>
/// <param name="EndContext">What those records have left for the later ones.</param>
internal readonly record struct SourceRange(long Start, long End, long EndIndex = 0, ReadContext EndContext = default);

/// <summary>What one transaction adds to one source.</summary>
internal sealed record LedgerEntry(Claim Claim, SourceRange? Range, DecodeCounts Counts)
{
    /// <summary>The range starts with a context that is not empty, which the ledger may now do without.</summary>
    public bool StartsWithContext { get; init; }
}
