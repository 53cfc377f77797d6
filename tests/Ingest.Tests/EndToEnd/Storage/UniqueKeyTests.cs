using Ingest.Sinks.Statements;

namespace Ingest.Tests.EndToEnd.Storage;

public sealed class UniqueKeyTests
{
    /// <summary>Each writer stops at the gate with one key stored, which is the last that the other sends.</summary>
    private const string Gate = """
        create function pass() returns trigger language plpgsql as
            'begin perform pg_advisory_xact_lock_shared(1); return new; end';
        create trigger gate before insert on meter.readings for each row when (new._offset = 8) execute function pass();
        """;

    private const string Waiting = """
        select count(*) from pg_stat_activity where datname = current_database() and wait_event = 'advisory'
        """;

    [Fact]
    public async Task Loads_that_meet_the_same_keys_in_opposite_orders_do_not_deadlock()
    {
        await using var log = await ReadingLog.CreateAsync();
        await log.DefineAsync($"create unique index on meter.readings (level); {Gate}");

        var results = await RaceAsync(log, log.Write("up.bin", 1, 2, 3), log.Write("down.bin", 3, 2, 1));

        Assert.All(results, result => Assert.DoesNotContain("deadlock", result.Error));
        Assert.Equal("3|3|24|24|3", await log.CountsAsync());
    }

    [Theory]
    [InlineData("create unique index on meter.readings (_source_id, _offset)")]
    [InlineData("alter table meter.readings add id serial primary key")]
    public async Task Key_that_cannot_clash_lets_writers_run_side_by_side(string key)
    {
        await using var log = await ReadingLog.CreateAsync();
        await log.DefineAsync($"{key}; {Gate}");

        await RaceAsync(
            log,
            log.Write("up.bin", 1, 2, 3),
            log.Write("down.bin", 3, 2, 1),
            $"{Waiting} and query like 'COPY%'"
        );

        Assert.Equal("6|6|48|0|0", await log.CountsAsync());
    }

    [Fact]
    public async Task Waiting_for_a_turn_is_no_outage()
    {
        await using var log = await ReadingLog.CreateAsync();
        await log.DefineAsync($"create unique index on meter.readings (level); {Gate}");
        const string PastTheTimeout = "(query like 'COPY%' or query_start < now() - interval '3 s')";

        var results = await RaceAsync(
            log,
            log.Write("up.bin", 1, 2, 3),
            log.Write("other.bin", 4),
            $"{Waiting} and {PastTheTimeout}",
            $"{log.Db.Url}?Command Timeout=2"
        );

        Assert.DoesNotContain("Waiting for PostgreSQL", results[1].Error);
    }

    /// <summary>Opens the gate once both loads are waiting.</summary>
    private static async Task<CommandResult[]> RaceAsync(
        ReadingLog log,
        string one,
        string two,
        string count = Waiting,
        string? secondUrl = null
    )
    {
        List<RunningCommand> loads = [];
        await log.Db.Database.InTransactionAsync(
            async (transaction, token) =>
            {
                await transaction.Connection!.ExecuteAsync("select pg_advisory_xact_lock(1)", [], token);
                foreach (var (path, url) in ((string, string?)[])[(one, null), (two, secondUrl)])
                {
                    loads.Add(log.Ingest.Start("load", path, "--layout", log.Layout, "--db", url ?? log.Db.Url));
                    await loads[^1]
                        .WaitUntilAsync(
                            async () => await log.Db.ScalarAsync<long>(count) == loads.Count,
                            "a waiting writer"
                        );
                }
            },
            default
        );
        return await Task.WhenAll(loads.Select(load => load.WaitForExitAsync()));
    }
}
