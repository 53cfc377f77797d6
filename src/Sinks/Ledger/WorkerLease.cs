using Npgsql;
using static Ingest.Sinks.Ledger.LedgerSql;

namespace Ingest.Sinks.Ledger;

/// <summary>
/// Tells other workers to leave this one's files alone. Leases only spare work: it is the epoch of a claim that
/// keeps records from being stored twice. They run on the server's clock, and need no session.
/// </summary>
internal sealed class WorkerLease(TimeSpan duration)
{
    private const string Extend = """
        insert into ingest.workers (id, name, expires_at) values ($1, $2, clock_timestamp() + $3)
        on conflict (id) do update set expires_at = excluded.expires_at
        """;

    /// <summary>
    /// A worker that froze in mid-COPY escapes every timeout, and its locks would hold up whoever takes over.
    /// </summary>
    private const string EndExpired = """
        with expired as (
            delete from ingest.workers
            where id in (select id from ingest.workers where expires_at < now() for update skip locked)
            returning id)
        select pg_terminate_backend(l.pid)
        from expired
        join pg_locks l on l.locktype = 'advisory' and l.objsubid = 1
            and (l.classid::bigint << 32 | l.objid::bigint) = expired.id
        join pg_stat_activity a on a.pid = l.pid and a.usename = current_user
        """;

    private const string DropOldWriters = """
        delete from ingest.writers
        where id in (select id from ingest.writers where updated_at < now() - interval '90 days' for update skip locked)
        """;

    private readonly string _name = $"{Environment.MachineName}:{Environment.ProcessId}";

    public long Id { get; } = Random.Shared.NextInt64();

    public TimeSpan Duration { get; } = duration;

    public LedgerWitness Witness { get; } = new();

    /// <summary>Makes the transaction known as this worker's to those who find its lease expired.</summary>
    public static NpgsqlBatchCommand MarkTransaction(long workerId) =>
        Statement("select pg_advisory_xact_lock_shared($1)", workerId);

    public NpgsqlBatchCommand Renewal() => Statement(Extend, Id, _name, Duration);

    /// <summary>Extends this lease, and clears away the workers whose leases have run out.</summary>
    public async Task RenewAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        await connection.ExecuteAsync(Renewal(), cancellation);
        await connection.ExecuteAsync(Statement(EndExpired), cancellation);
    }

    /// <summary>Frees all of this worker's claims at once.</summary>
    public Task EndAsync(NpgsqlConnection connection, CancellationToken cancellation) =>
        connection.ExecuteAsync(
            [Statement("delete from ingest.workers where id = $1", Id), Witness.Removal(), Statement(DropOldWriters)],
            cancellation
        );
}
