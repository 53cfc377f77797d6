using Npgsql;
using static Ingest.Sinks.Ledger.LedgerSql;

namespace Ingest.Sinks.Ledger;

/// <summary>
/// Numbers one writer's transactions, so that it can learn whether a COMMIT whose reply was lost took effect.
/// </summary>
internal sealed class CommitLog(WorkerLease lease)
{
    private const string Note = """
        insert into ingest.writers (id, last_commit) values ($1, $2)
        on conflict (id) do update set last_commit = $2, updated_at = now()
        """;

    /// <summary>
    /// A plain SELECT would show the old number while the transaction in doubt is still open. This waits for it.
    /// </summary>
    private const string Settle = """
        insert into ingest.writers (id, last_commit) values ($1, 0)
        on conflict (id) do update set updated_at = now()
        returning last_commit
        """;

    private readonly long _id = Random.Shared.NextInt64();
    private long _number;

    /// <exception cref="LedgerWentBackException">The worker's claims are from a ledger that is no more.</exception>
    public async Task<NpgsqlTransaction> BeginAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        var transaction = await LedgerSql.BeginAsync(connection, [WorkerLease.MarkTransaction(lease.Id)], cancellation);
        await lease.Witness.CheckAsync(connection, [Statement(Note, _id, ++_number)], cancellation);
        return transaction;
    }

    /// <summary>Call it once the transaction that was begun last is known to have committed.</summary>
    public void Confirm() => lease.Witness.Confirm(_id, _number);

    /// <summary>Whether the transaction that was begun last has committed.</summary>
    public async Task<bool> HasCommittedAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        await using var transaction = await LedgerSql.BeginAsync(connection, cancellation);
        var stored = await connection.QueryAsync(Statement(Settle, _id), row => row.GetInt64(0), cancellation);
        await transaction.CommitAsync(cancellation);
        return stored[0] == _number;
    }
}
