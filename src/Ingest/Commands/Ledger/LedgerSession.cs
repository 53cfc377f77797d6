using Ingest.Parsers.Diagnostics;
using Ingest.Settings.Groups;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Queries;
using Ingest.Sinks.Retrying;
using Npgsql;

namespace Ingest.Commands.Ledger;

/// <summary>The database, for a command that looks at what was loaded or repairs it. It creates no ledger.</summary>
internal sealed class LedgerSession(CommandContext context, Database database) : IAsyncDisposable
{
    /// <summary>Somebody is waiting for the answer, so an outage ends the command at once.</summary>
    private readonly RetryPolicy _noWaiting = new(database) { Wait = TimeSpan.Zero };

    public Database Database { get; } = database;

    /// <summary>Whether anything has ever been loaded into this database.</summary>
    public bool HasLedger { get; private set; }

    /// <summary>
    /// The schema that <c>--schema</c> names, or else the id of <c>--layout</c>; null if neither is given.
    /// </summary>
    public string? Schema { get; private init; }

    public string NothingLoaded =>
        Schema is null
            ? $"Nothing has been loaded into {Database.Address}."
            : $"Nothing has been loaded into schema '{Schema}' of {Database.Address}.";

    /// <param name="knownSchema">Given by a command that has read the layout itself.</param>
    public static async Task<LedgerSession> OpenAsync(CommandContext context, string? knownSchema = null)
    {
        var schema = knownSchema ?? FindSchema(context);
        var session = new LedgerSession(context, await context.OpenDatabaseAsync()) { Schema = schema };
        try
        {
            session.HasLedger = await session.ReadAsync(LedgerMigrations.ReadVersionAsync) > 0;
            return session;
        }
        catch
        {
            await session.DisposeAsync();
            throw;
        }
    }

    /// <summary>
    /// Call it before a repair. Looking works on an earlier release's ledger as it is, so that it needs no right to
    /// write and does not shut that release's workers out.
    /// </summary>
    /// <exception cref="UsageException">There is no ledger.</exception>
    public async Task MigrateAsync()
    {
        if (!HasLedger)
        {
            throw new UsageException(NothingLoaded);
        }

        await _noWaiting.RunAsync(
            async token =>
            {
                await using var connection = await Database.ConnectAsync(token);
                await LedgerMigrations.ApplyAsync(connection, token);
            },
            context.Stopping
        );
    }

    public Task<T> ReadAsync<T>(Func<NpgsqlConnection, CancellationToken, Task<T>> read) =>
        _noWaiting.RunAsync(
            async token =>
            {
                await using var connection = await Database.ConnectAsync(token);
                return await read(connection, token);
            },
            context.Stopping
        );

    /// <summary>For changes, which wait out an outage as long as <c>--wait</c> allows.</summary>
    public RetryPolicy CreateRetry() =>
        new(Database)
        {
            Wait = context.Get(PipelineSettings.Wait),
            Notify = context.Notify,
            OnOutage = outage =>
            {
                if (outage.Attempt == 1)
                {
                    context.Notify($"Waiting for PostgreSQL at {outage.Address}: {outage.Reason}.");
                }
            },
        };

    public async Task<List<SourceSummary>> FindSourcesAsync(string[] words)
    {
        var ids = await FindIdsAsync(words);
        return await ReadAsync((connection, token) => SourceQueries.ReadAsync(connection, ids, token));
    }

    /// <summary>The sources that the words name, or with no words all of the schema's.</summary>
    public async Task<SourceFilter> FilterAsync(string[] words) =>
        new(Schema, words.Length == 0 ? null : await FindIdsAsync(words));

    public ValueTask DisposeAsync() => Database.DisposeAsync();

    private static string? FindSchema(CommandContext context)
    {
        if (context.Get(TableSettings.Schema) is { } named)
        {
            return named;
        }

        // The layouts of payloads have no say in the name, and may want a secret that this command is not given.
        var outer = context.Settings.Without(LayoutSettings.Payload);
        return context.Get(LayoutSettings.Layout) is null ? null : context.ReadLayout(outer).Id;
    }

    private Task<long[]> FindIdsAsync(string[] words) =>
        ReadAsync((connection, token) => SourceNames.FindAsync(connection, Schema, words, token));
}
