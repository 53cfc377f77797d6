using Ingest.Parsers.Records;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Statements;
using Ingest.Sinks.Writing;
using Npgsql;

namespace Ingest.Sinks.Replaying;

/// <summary>
/// The ledger's part in a replay's transaction. It removes the stored pieces that the rows replace, and the
/// transaction commits only if it was the one to remove them.
/// </summary>
internal sealed class ReplayLedger(IPieceStore store, ReplayBatch batch) : IBatchLedger
{
    public Task<NpgsqlTransaction> BeginAsync(NpgsqlConnection connection, CancellationToken cancellation) =>
        LedgerSql.BeginAsync(connection, cancellation);

    /// <summary>
    /// The sources are locked as a worker locks them, so that none withdraws a reject or is forgotten meanwhile.
    /// </summary>
    public async Task<bool> TryClearWayAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        var pieces = batch.Replaced.ConvertAll(replaced => replaced.Piece);
        long[] sourceIds = [.. pieces.Select(piece => piece.Key.SourceId).Distinct()];
        await connection.ExecuteAsync(SourceLedger.LockSources, [sourceIds], cancellation);
        return await store.RemoveAsync(connection, pieces, cancellation);
    }

    public async Task<WriteOutcome> FinishAsync(NpgsqlTransaction transaction, CancellationToken cancellation)
    {
        var changes = new Dictionary<long, DecodeCounts>();
        foreach (var (piece, counts) in batch.Replaced)
        {
            var sourceId = piece.Key.SourceId;
            changes[sourceId] = changes.GetValueOrDefault(sourceId) + counts + RemovalOf(piece);
        }

        await transaction.Connection!.ExecuteAsync(SourceLedger.AddCounts([.. changes]), cancellation);
        await RejectContexts.WriteAsync(transaction.Connection!, batch.Rows.Rejects, cancellation);
        await transaction.CommitAsync(cancellation);
        return WriteOutcome.Committed;
    }

    /// <summary>Takes back what the ledger had counted for a piece.</summary>
    private DecodeCounts RemovalOf(StoredPiece piece) =>
        store.HoldsRecords
            ? new DecodeCounts { Records = -1, LoadedBytes = -piece.Bytes.Length }
            : new DecodeCounts { RejectedBytes = -piece.CountedBytes };
}
