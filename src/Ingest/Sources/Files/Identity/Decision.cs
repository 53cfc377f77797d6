using Ingest.Sinks.Ledger;
using Ingest.Sources.Files.Comparing;
using Ingest.Sources.Files.Reading;

namespace Ingest.Sources.Files.Identity;

/// <summary>What one round found a file to be.</summary>
internal sealed record Decision(FileComparison Comparison, LedgerMatches Matches, Identification Identification)
{
    public OpenFile File => Comparison.File;

    /// <summary>The source that the ledger gave the file, if the identification is final.</summary>
    public Claim? Claim { get; init; }
}
