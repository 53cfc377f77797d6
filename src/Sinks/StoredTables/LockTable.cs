using Ingest.Sinks.Connections;
using Ingest.Sinks.Errors;
using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.StoredTables;

/// <summary>The server's room for locks. A statement takes one for each table, partition and index it uses.</summary>
internal static class LockTable
{
    /// <summary>An expression for the locks that one transaction of ours plans on: 1,600 on a default server.</summary>
    public const string Allowance =
        "(current_setting('max_locks_per_transaction')::bigint * current_setting('max_connections')::bigint / 4)";

    /// <summary>Our own failed session is left out: it may still be giving its locks back.</summary>
    private const string IsCrowdedQuery = $"""
        select count(*) > {Allowance}
        from pg_locks
        left join pg_stat_activity using (pid)
        where not fastpath and application_name is distinct from current_setting('application_name')
        """;

    /// <summary>The hint names the setting in every language.</summary>
    public static bool RanOut(Exception failure) =>
        failure is PostgresException { SqlState: PostgresErrorCodes.OutOfMemory, Hint: { } hint }
        && hint.Contains("max_locks_per_transaction");

    /// <summary>Whether others hold so many locks, as a dump does, that there may be room when they are done.</summary>
    public static async Task<bool> IsCrowdedAsync(Database database, CancellationToken cancellation)
    {
        try
        {
            await using var connection = await database.ConnectAsync(cancellation);
            return await connection.ScalarAsync<bool>(IsCrowdedQuery, [], cancellation);
        }
        catch (Exception failure) when (Failures.Classify(failure) == FailureKind.Outage)
        {
            return true;
        }
    }
}
