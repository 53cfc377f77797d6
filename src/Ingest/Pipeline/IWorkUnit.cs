using Ingest.Parsers.Decoding;
using Ingest.Parsers.Records;
using Ingest.Sinks.Rows;
using Npgsql;

namespace Ingest.Pipeline;

internal enum UnitOutcome
{
    /// <summary>Its rows, rejects and ledger entries are durable.</summary>
    Committed,

    /// <summary>It lost its claims, and nothing of it is stored.</summary>
    Fenced,

    /// <summary>The pipeline stopped or failed. Only the ledger can say whether the unit is stored.</summary>
    Abandoned,
}

/// <summary>What a unit found when it wrote its ledger entries.</summary>
internal enum LedgerVerdict
{
    Commit,

    /// <summary>
    /// The unit has dropped the parts whose claims were lost: roll back, and decode and write the rest.
    /// </summary>
    DecodeAgain,

    /// <summary>Roll back, and give the unit up.</summary>
    Fenced,
}

/// <summary>
/// Batches of one or more files, or messages. They are stored in one transaction, unless they fill the rows before
/// their end: then each portion has a transaction of its own. The pipeline calls the methods one at a time, from any
/// thread, and all but <see cref="TryGoOn"/> and <see cref="Finish"/> may be called again after a failure.
/// </summary>
internal interface IWorkUnit
{
    long InputBytes { get; }

    /// <summary>How long gathering the input took, for traces.</summary>
    TimeSpan ReadTime => TimeSpan.Zero;

    /// <summary>Fills empty rows with what is not stored yet. The last call decides what the portion is.</summary>
    DecodeCounts Decode(Decoders decoders, RowBatch rows);

    /// <summary>
    /// Tells a unit of files which header rows the server will not store, before it is decoded again.
    /// </summary>
    void RefuseHeaders(IReadOnlyDictionary<RecordKey, string> reasons) { }

    /// <summary>Runs in the transaction before the rows are sent.</summary>
    Task PrepareAsync(NpgsqlConnection connection, CancellationToken cancellation) => Task.CompletedTask;

    /// <summary>
    /// Checks the unit's claims and writes its ledger entries, after its rows and rejects and just before COMMIT.
    /// </summary>
    Task<LedgerVerdict> RecordAsync(NpgsqlConnection connection, CancellationToken cancellation);

    /// <summary>Called when a portion has committed. True if more is left for another.</summary>
    bool TryGoOn() => false;

    /// <summary>
    /// Called exactly once for each unit that was submitted. The rows are valid only during the call.
    /// </summary>
    void Finish(UnitOutcome outcome, RowBatch rows);
}
