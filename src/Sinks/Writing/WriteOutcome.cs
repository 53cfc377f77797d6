namespace Ingest.Sinks.Writing;

/// <summary>How one attempt to store a batch ended.</summary>
internal enum WriteOutcome
{
    /// <summary>Its rows, rejects and ledger entries are durable.</summary>
    Committed,

    /// <summary>Nothing is stored. Some records must be left out, so decode the batch again and write that.</summary>
    DecodeAgain,

    /// <summary>Nothing is stored, and the batch's input now belongs to someone else.</summary>
    ClaimLost,
}
