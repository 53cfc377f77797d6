namespace Ingest.Sources.Files.Scheduling;

/// <summary>What came of trying to move or delete a file.</summary>
internal enum RetirementResult
{
    Gone,

    /// <summary>It is to stay for as long as it does not change.</summary>
    Kept,

    /// <summary>Try again later.</summary>
    NotYet,
}
