using Ingest.Sinks.Connections;
using Ingest.Sinks.Errors;
using Ingest.Sinks.Queries;

namespace Ingest.Web;

/// <param name="Problem">Why the rest is empty or out of date.</param>
internal sealed record LedgerExcerpt(
    string? States,
    List<SourceSummary> Sources,
    List<RejectSummary> Rejects,
    string? Problem = null
);

/// <summary>
/// What the ledger says of one schema, for the status page. However many pages are open, one read is under way at most.
/// </summary>
internal sealed class LedgerView(string schema, TimeProvider time)
{
    private const int MaxSources = 50;
    private const int MaxRejects = 8;
    private const int ExcerptBytes = 128;

    /// <summary>After a read, the database is left alone for this many times as long as the read took.</summary>
    private const int RestFactor = 10;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan ShortestRest = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan LongestRest = TimeSpan.FromSeconds(10);

    private readonly Lock _gate = new();
    private Task _refresh = Task.CompletedTask;
    private Task _rest = Task.CompletedTask;

    public LedgerExcerpt Latest { get; private set; } =
        new(States: null, Sources: [], Rejects: [], "The ledger has not been read yet.");

    /// <summary>
    /// Brings <see cref="Latest"/> up to date, unless the database is slow: the page is needed most when it is.
    /// </summary>
    public async Task RefreshAsync(Database database)
    {
        lock (_gate)
        {
            if (_refresh.IsCompleted && _rest.IsCompleted)
            {
                _refresh = Task.Run(() => ReadAsync(database));
            }
        }

        await _refresh.WaitAsync(Patience, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task<LedgerExcerpt> QueryAsync(Database database, CancellationToken cancellation)
    {
        await using var connection = await database.ConnectAsync(cancellation);
        var summaries = await SourceQueries.SummariseAsync(connection, schema, cancellation);
        var sources = await SourceQueries.ListAsync(connection, schema, MaxSources, cancellation);
        var rejects = await RejectQueries.ListAsync(
            connection,
            new SourceFilter(schema),
            RejectOrder.NewestFirst,
            MaxRejects,
            ExcerptBytes,
            cancellation
        );
        return new LedgerExcerpt(summaries.FirstOrDefault()?.States, sources, rejects);
    }

    private async Task ReadAsync(Database database)
    {
        var started = time.GetTimestamp();
        using var deadline = new CancellationTokenSource(LongestRest, time);
        try
        {
            Latest = await QueryAsync(database, deadline.Token);
        }
        catch (Exception failure)
        {
            Latest = Latest with { Problem = $"The ledger cannot be read: {Failures.Describe(failure)}." };
        }

        var rest = time.GetElapsedTime(started) * RestFactor;
        _rest = Task.Delay(TimeSpan.FromTicks(Math.Clamp(rest.Ticks, ShortestRest.Ticks, LongestRest.Ticks)), time);
    }
}
