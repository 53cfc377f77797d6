using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Tests.Sources.Files;

/// <summary>
/// Holds up the batch with one chosen row, while others commit, so that a test can strike at a known point of a
/// load.
/// </summary>
internal sealed class RowGate(FileScenario scenario, NpgsqlConnection holder) : IAsyncDisposable
{
    public static Task<RowGate> CloseAsync(FileScenario scenario, int sequence) =>
        CloseAsync(scenario, "readings", $"sequence = {sequence}");

    /// <param name="condition">Picks the row. It starts with the name of a column.</param>
    public static async Task<RowGate> CloseAsync(FileScenario scenario, string table, string condition)
    {
        await scenario.CreateTablesAsync();
        await scenario.Database.ExecuteAsync(
            $"""
            create function logs.pass() returns trigger language plpgsql
                as 'begin perform pg_advisory_xact_lock_shared(1); return new; end';
            create trigger gate before insert on logs.{table}
                for each row when (new.{condition}) execute function logs.pass();
            """
        );
        var holder = await scenario.Database.Database.ConnectAsync(CancellationToken.None);
        await holder.ExecuteAsync("select pg_advisory_lock(1)", [], CancellationToken.None);
        return new RowGate(scenario, holder);
    }

    /// <summary>Waits until this many transactions stand at the gate.</summary>
    public Task AwaitHeldAsync(RunningCommand command, int count = 1) =>
        scenario.AwaitCountAsync(
            command,
            "pg_locks where locktype = 'advisory' and objid = 1 and not granted and database = (select oid "
                + "from pg_database where datname = current_database())",
            count
        );

    /// <summary>Waits until a later batch has committed too, which leaves a gap in the ledger.</summary>
    public async Task AwaitGapAsync(RunningCommand command)
    {
        await AwaitHeldAsync(command);
        await command.WaitUntilAsync(
            async () =>
                await scenario.CountAsync("ingest.source_ranges where start_offset > 0") > 0
                && await scenario.CountAsync("ingest.files where stamp is not null") > 0,
            "the last batch"
        );
    }

    public Task OpenAsync() => holder.ExecuteAsync("select pg_advisory_unlock(1)", [], CancellationToken.None);

    public ValueTask DisposeAsync() => holder.DisposeAsync();
}
