using Npgsql;

namespace Ingest.Sinks.Writing;

/// <summary>
/// The ledger's part in a batch's transaction, which makes sure that each record is stored once. A load and a replay
/// each have their own. A transaction that is not committed is rolled back, and all of this may then be called again.
/// </summary>
internal interface IBatchLedger
{
    Task<NpgsqlTransaction> BeginAsync(NpgsqlConnection connection, CancellationToken cancellation);

    /// <summary>Runs before the rows are sent, and removes what they replace.</summary>
    /// <returns>False if the batch's input now belongs to someone else.</returns>
    Task<bool> TryClearWayAsync(NpgsqlConnection connection, CancellationToken cancellation);

    /// <summary>Runs after the rows and rejects are sent. It records them, and commits if its claims hold.</summary>
    Task<WriteOutcome> FinishAsync(NpgsqlTransaction transaction, CancellationToken cancellation);
}
