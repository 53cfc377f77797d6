using System.Collections.Concurrent;
using Npgsql;
using static Ingest.Sinks.Ledger.LedgerSql;

namespace Ingest.Sinks.Ledger;

/// <summary>
/// Notices that the ledger has gone back. A worker numbers its commits in <c>ingest.writers</c>, and a copy of the
/// database that has a commit also has all that the worker saw before it. Any thread may call it.
/// </summary>
internal sealed class LedgerWitness
{
    private const string AllPresent = """
        select count(*) = cardinality($1) as is_whole
        from unnest($1, $2) e (id, number)
        join ingest.writers w on w.id = e.id and w.last_commit >= e.number
        """;

    private const string Sign = $"""
        with found as ({AllPresent}),
        signed as (
            insert into ingest.writers as w (id, last_commit)
            select $3, $4 from found where is_whole
            on conflict (id) do update set last_commit = greatest(w.last_commit, $4), updated_at = now())
        table found
        """;

    private readonly long _id = Random.Shared.NextInt64();
    private readonly ConcurrentDictionary<long, long> _confirmed = new();

    /// <summary>Signatures take turns, or a later one could hide the loss of an earlier one.</summary>
    private Task _signing = Task.CompletedTask;

    private long _number;
    private volatile bool _hasGoneBack;

    /// <summary>Notes that the server has confirmed a writer's transaction.</summary>
    public void Confirm(long writerId, long number) => _confirmed[writerId] = number;

    /// <summary>Call it before work that rests on what the worker knows of the ledger.</summary>
    /// <param name="further">Statements to run in the same round trip.</param>
    /// <exception cref="LedgerWentBackException">Now, and at every later call.</exception>
    public Task CheckAsync(
        NpgsqlConnection connection,
        IEnumerable<NpgsqlBatchCommand> further,
        CancellationToken cancellation
    )
    {
        var (ids, numbers) = Columns(_confirmed.ToArray());
        return RequireAsync(connection, [Statement(AllPresent, ids, numbers), .. further], cancellation);
    }

    /// <summary>Commits a mark after work that read or changed the ledger, by which to know that work again.</summary>
    /// <exception cref="LedgerWentBackException">Now, and at every later call.</exception>
    public async Task SignAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        await Interlocked.Exchange(ref _signing, done.Task);
        try
        {
            var earlier = _confirmed.ToArray();
            var (ids, numbers) = Columns(earlier);
            await RequireAsync(connection, [Statement(Sign, ids, numbers, _id, ++_number), Safeguard()], cancellation);
            Confirm(_id, _number);

            // The mark vouches for these now, and an idle writer's row is cleared away in the end.
            Array.ForEach(earlier, commit => _confirmed.TryRemove(commit));
        }
        finally
        {
            done.SetResult();
        }
    }

    public NpgsqlBatchCommand Removal() => Statement("delete from ingest.writers where id = $1", _id);

    private static (long[] Ids, long[] Numbers) Columns(KeyValuePair<long, long>[] commits) =>
        (commits.Column(commit => commit.Key), commits.Column(commit => commit.Value));

    private static bool ReadTruth(NpgsqlDataReader row) => row.GetBoolean(0);

    private async Task RequireAsync(
        NpgsqlConnection connection,
        NpgsqlBatchCommand[] statements,
        CancellationToken cancellation
    )
    {
        try
        {
            if (!_hasGoneBack && await connection.QueryAsync(statements, ReadTruth, cancellation) is [true])
            {
                return;
            }
        }
        catch (PostgresException error) when (error.SqlState == PostgresErrorCodes.UndefinedTable)
        {
            // The copy is from before the ledger was made.
        }

        _hasGoneBack = true;
        throw new LedgerWentBackException();
    }
}
