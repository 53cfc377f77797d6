using Ingest.Sinks.Connections;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Writing;
using Npgsql;

namespace Ingest.Pipeline;

/// <summary>The ledger's part in a unit's transaction. It can tell later whether an unanswered COMMIT landed.</summary>
internal sealed class UnitLedger(Job job, CommitLog commits, TimeProvider time) : IBatchLedger
{
    private long _begunAt;

    /// <summary>COMMIT was sent, so the unit must not be written again before the ledger has been asked.</summary>
    private bool _isInDoubt;

    /// <summary>How long the transaction took; null unless the server answered its COMMIT.</summary>
    public TimeSpan? CommitTime { get; private set; }

    /// <summary>Whether the last attempt committed, though it failed before the answer came.</summary>
    public async Task<bool> HasCommittedUnseenAsync(Database database, CancellationToken cancellation)
    {
        if (!_isInDoubt)
        {
            return false;
        }

        await using var connection = await database.ConnectAsync(cancellation);
        if (await commits.HasCommittedAsync(connection, cancellation))
        {
            return true;
        }

        _isInDoubt = false;
        return false;
    }

    public Task<NpgsqlTransaction> BeginAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        _begunAt = time.GetTimestamp();
        return commits.BeginAsync(connection, cancellation);
    }

    /// <summary>A unit's claims are checked last, since the check locks its sources until the commit.</summary>
    public async Task<bool> TryClearWayAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        await job.Unit.PrepareAsync(connection, cancellation);
        return true;
    }

    public async Task<WriteOutcome> FinishAsync(NpgsqlTransaction transaction, CancellationToken cancellation)
    {
        var verdict = await job.Unit.RecordAsync(transaction.Connection!, cancellation);
        if (verdict != LedgerVerdict.Commit)
        {
            return verdict == LedgerVerdict.Fenced ? WriteOutcome.ClaimLost : WriteOutcome.DecodeAgain;
        }

        await RejectContexts.WriteAsync(transaction.Connection!, job.Rows.Rejects, cancellation);
        _isInDoubt = true;
        await transaction.CommitAsync(cancellation);
        CommitTime = time.GetElapsedTime(_begunAt);
        return WriteOutcome.Committed;
    }
}
