using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Errors;
using Ingest.Sinks.StoredTables;
using Npgsql;

namespace Ingest.Sinks.Retrying;

/// <summary>
/// Repeats database work through outages, with back-off. The work must be safe to repeat after a lost reply to COMMIT.
/// </summary>
internal sealed record RetryPolicy(Database Database)
{
    /// <summary>Whoever held the locks may have finished just before we looked, but not this often.</summary>
    private const int MaxOwnLockShortages = 3;

    private static readonly TimeSpan PauseForLocks = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan FirstDelay = TimeSpan.FromMilliseconds(50);

    // Short, so that a worker is back well before its claims can be taken over.
    private static readonly TimeSpan LongestDelay = TimeSpan.FromSeconds(3);

    // Even a command that will not wait for a server to come back should outwait a query that is in its way.
    private static readonly TimeSpan ShortestWaitForLocks = TimeSpan.FromSeconds(30);

    /// <summary><c>--wait</c>: how long one outage may last. Null waits for ever.</summary>
    public TimeSpan? Wait { get; init; }

    /// <summary>
    /// Also waits out refused logins, as a worker that has been running should when a password is rotated.
    /// </summary>
    public bool WaitsForAccess { get; init; }

    public Action<Outage>? OnOutage { get; init; }

    /// <summary>Called when work succeeds after an outage.</summary>
    public Action? OnRecovery { get; init; }

    /// <summary>Takes a sentence for the user about a change to tables that the work needed.</summary>
    public Action<string>? Notify { get; init; }

    /// <exception cref="ServiceException">
    /// The server refuses us, or the outage outlasted <see cref="Wait"/>.
    /// </exception>
    /// <exception cref="UsageException">The work needs more locks than the server has.</exception>
    public async Task<T> RunAsync<T>(Func<CancellationToken, Task<T>> work, CancellationToken cancellation)
    {
        long? firstFailure = null;
        var ownLockShortages = 0;
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                var result = await RunWithReplicaIdentityAsync(work, cancellation);
                if (firstFailure is not null)
                {
                    OnRecovery?.Invoke();
                }

                return result;
            }
            catch (TablesChangedException) when (attempt == 1)
            {
                // No outage: the next attempt looks at the tables again.
            }
            catch (Exception failure) when (IsOutageOrRefusal(failure))
            {
                cancellation.ThrowIfCancellationRequested();
                if (LockTable.RanOut(failure) && !await LockTable.IsCrowdedAsync(Database, cancellation))
                {
                    ownLockShortages++;
                    await PauseForLocksAsync(failure, ownLockShortages, cancellation);
                    continue;
                }

                firstFailure ??= Database.Time.GetTimestamp();
                var elapsed = Database.Time.GetElapsedTime(firstFailure.Value);
                await BackOffAsync(failure, attempt, elapsed, cancellation);
            }
        }
    }

    public Task RunAsync(Func<CancellationToken, Task> work, CancellationToken cancellation) =>
        RunAsync(
            async token =>
            {
                await work(token);
                return true;
            },
            cancellation
        );

    private static bool IsOutageOrRefusal(Exception failure) =>
        Failures.Classify(failure) is FailureKind.Outage or FailureKind.RefusedAccess;

    /// <summary>The jitter keeps workers that failed together from returning together.</summary>
    private static TimeSpan DelayAfter(int attempt)
    {
        var doubledTicks = FirstDelay.Ticks << Math.Min(attempt - 1, 10);
        var jitter = 0.5 + (Random.Shared.NextDouble() / 2);
        return TimeSpan.FromTicks(Math.Min(doubledTicks, LongestDelay.Ticks)) * jitter;
    }

    private async Task<T> RunWithReplicaIdentityAsync<T>(
        Func<CancellationToken, Task<T>> work,
        CancellationToken cancellation
    )
    {
        // An error that comes a second time is about a table that we cannot mend.
        HashSet<string>? seen = null;
        while (true)
        {
            try
            {
                return await work(cancellation);
            }
            catch (PostgresException error) when (Failures.LacksReplicaIdentity(error))
            {
                seen ??= [];
                if (!seen.Add(error.MessageText))
                {
                    throw;
                }

                var changes = await ReplicaIdentity.SupplyAsync(Database, error, cancellation);
                changes.ForEach(change => Notify?.Invoke(change));
            }
        }
    }

    private Task PauseForLocksAsync(Exception failure, int shortageCount, CancellationToken cancellation)
    {
        if (shortageCount == MaxOwnLockShortages)
        {
            throw new UsageException(
                $"PostgreSQL at {Database.Address} has too few locks for this: {Failures.Report(failure)}"
            );
        }

        return Task.Delay(PauseForLocks, Database.Time, cancellation);
    }

    private Task BackOffAsync(Exception failure, int attempt, TimeSpan elapsed, CancellationToken cancellation)
    {
        var wait = Failures.IsContention(failure) && Wait < ShortestWaitForLocks ? ShortestWaitForLocks : Wait;
        var isRefused = Failures.Classify(failure) == FailureKind.RefusedAccess;
        var mayBeLetIn = WaitsForAccess && !Failures.IsMissingPrivilege(failure);
        if (elapsed >= wait || (isRefused && !mayBeLetIn))
        {
            throw failure is ServiceException
                ? new ServiceException(failure.Message, failure)
                : Failures.Explain(failure, Database.Address);
        }

        var delay = DelayAfter(attempt);
        if (wait - elapsed is { } left && left < delay)
        {
            delay = left;
        }

        Database.DropIdleConnections();
        OnOutage?.Invoke(new Outage(Database.Address, failure, attempt, elapsed, delay));
        return Task.Delay(delay, Database.Time, cancellation);
    }
}
