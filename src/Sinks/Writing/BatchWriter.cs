using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Copy;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Rows;
using Npgsql;

namespace Ingest.Sinks.Writing;

/// <summary>
/// Stores one batch: its rows, rejects and ledger entries in one transaction. If the server refuses rows, it finds the
/// records that are to blame, so that the caller can decode them as rejects and try again.
/// </summary>
internal sealed class BatchWriter(TableSet tables, RowBatch rows, IBatchLedger ledger)
{
    /// <summary>
    /// A refusal that no record can be blamed for may be a passing clash with another writer, but not this often.
    /// </summary>
    private const int MaxUnexplainedRefusals = 5;

    private int _unexplainedRefusals;

    /// <summary>All that the attempts so far have found to be refused.</summary>
    public Refusals Refusals { get; } = new();

    /// <summary>Makes one attempt. Call <see cref="TableSet.PrepareAsync"/> before each.</summary>
    /// <exception cref="UsageException">The server refuses rows, and a table is at fault.</exception>
    public async Task<WriteOutcome> WriteAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        try
        {
            return await StoreAsync(connection, cancellation);
        }
        catch (RowsRefusedException refusal)
        {
            var found = refusal.Found ?? await FindRefusalsAsync(connection, cancellation);
            if (found is null)
            {
                return WriteOutcome.ClaimLost;
            }

            Note(found, refusal);
            return WriteOutcome.DecodeAgain;
        }
    }

    private async Task<WriteOutcome> StoreAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        await using var transaction = await ledger.BeginAsync(connection, cancellation);
        if (!await TryGetReadyAsync(connection, cancellation))
        {
            return WriteOutcome.ClaimLost;
        }

        await tables.WriteAsync(transaction, rows, cancellation);
        await RejectLedger.WriteAsync(connection, rows.Rejects, cancellation);
        return await ledger.FinishAsync(transaction, cancellation);
    }

    /// <summary>The search has a transaction of its own, so that a batch that loads needs no savepoint.</summary>
    /// <returns>Null if the claim is lost.</returns>
    private async Task<Refusals?> FindRefusalsAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        await using var transaction = await ledger.BeginAsync(connection, cancellation);
        if (!await TryGetReadyAsync(connection, cancellation))
        {
            return null;
        }

        return await tables.FindRefusalsAsync(transaction, rows, cancellation);
    }

    private async Task<bool> TryGetReadyAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        await tables.TakeTurnAsync(connection, rows, cancellation);
        return await ledger.TryClearWayAsync(connection, cancellation);
    }

    private void Note(Refusals found, RowsRefusedException refusal)
    {
        var knownCount = Refusals.Count;
        Refusals.Add(found);
        if (Refusals.Count > knownCount)
        {
            return;
        }

        _unexplainedRefusals++;
        if (_unexplainedRefusals == MaxUnexplainedRefusals)
        {
            throw new UsageException(
                $"PostgreSQL refuses batches for the table {tables.Schema}.{refusal.Table.Name}, "
                    + $"and no single record is the cause: {refusal.Message}. "
                    + "Look at the table's triggers and constraints."
            );
        }
    }
}
