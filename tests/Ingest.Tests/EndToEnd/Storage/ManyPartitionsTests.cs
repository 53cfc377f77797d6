using static Ingest.Tests.EndToEnd.Storage.ReadingLog;

namespace Ingest.Tests.EndToEnd.Storage;

/// <summary>A server with few locks stands in for a default one with thousands of partitions.</summary>
public sealed class ManyPartitionsTests
{
    private const int Days = 200;

    private static readonly string[] Options =
    [
        "--partition-by",
        "taken_at",
        "--partition-interval",
        "day",
        "--index",
        "level",
        "--index",
        "taken_at",
        "--index",
        "_offset",
        "--index",
        "_source_id",
    ];

    [Fact]
    public async Task No_command_needs_more_locks_than_the_server_has()
    {
        await using var server = await TestServer.StartAsync("max_locks_per_transaction=10", "max_connections=20");
        await using var log = await ReadingLog.CreateAsync(server);
        var everyDay = Enumerable.Range(0, Days).Select(day => FirstTime + (day * Day)).ToList();
        var first = log.Write("a.bin", everyDay.SelectMany(time => Enumerable.Repeat((time, 1), 100)));
        (await log.LoadAsync(first, Options)).Expect(0);
        var shortage = await Assert.ThrowsAsync<Npgsql.PostgresException>(log.CountsAsync);
        Assert.Equal("53200", shortage.SqlState);

        // One batch with a row for every partition, and a new index.
        var second = log.Write("b.bin", everyDay.Select(time => (time, 2)));
        (await log.LoadAsync(second, [.. Options, "--index", "level,taken_at"])).Expect(0);
        Assert.Equal(0, await log.Db.ScalarAsync<long>("select count(*) from pg_index where not indisvalid"));
        Assert.Equal(
            Days + 2,
            await log.Db.ScalarAsync<long>(
                "select count(*) from pg_class where relname like 'readings%level_taken_at_idx'"
            )
        );

        Assert.Contains("meter.readings", (await log.Ingest.RunAsync("status")).Expect(0).Out);
        (await log.Ingest.RunAsync("replay", "--layout", log.Layout)).Expect(0);

        var forget = (await log.Ingest.RunAsync("forget", "a.bin", "--yes")).Expect(0);
        Assert.Contains("20,000 rows of meter.readings", forget.Out);
        Assert.Equal(["2"], await log.Db.RowsAsync("select level from meter.readings__2020_09_13"));

        // As a forget leaves things when it is killed between its transactions.
        await log.Db.ExecuteAsync(
            """
            with gone as (delete from ingest.source_entries returning id)
            insert into ingest.forgotten_sources select id, 'meter' from gone
            """
        );
        (await log.LoadAsync(second, Options)).Expect(0);
        Assert.Equal(["2"], await log.Db.RowsAsync("select level from meter.readings__2021_03_31"));

        var wider = log.Ingest.Folder.Write("wider.ksy", LayoutText.Replace("type: s4", "type: u4"));
        var widening = await log.Ingest.RunAsync("load", second, "--layout", wider);
        Assert.Contains("max_locks_per_transaction", widening.Expect(2).Error);

        string[] drop = ["forget", "--schema", "meter", "--drop-tables", "--yes"];
        await log.Db.ExecuteAsync("create view mine as table meter.readings");
        Assert.Contains("view mine depends on", (await log.Ingest.RunAsync(drop)).Expect(2).Error);
        Assert.Single(await log.Db.RowsAsync("table meter.readings__2021_03_31"));

        await log.Db.ExecuteAsync("drop view mine");
        (await log.Ingest.RunAsync(drop)).Expect(0);
        Assert.Empty(await log.Db.RowsAsync("select from pg_tables where schemaname = 'meter'"));
    }

    [Fact]
    public async Task One_batch_fills_every_partition_of_the_users_own_table()
    {
        await using var server = await TestServer.StartAsync("max_locks_per_transaction=10", "max_connections=20");
        await using var log = await ReadingLog.CreateAsync(server);
        await log.Db.ExecuteAsync(
            """
            create schema meter;
            create table meter.readings (_source_id bigint, _offset bigint, taken_at timestamptz, level integer)
                partition by list (level);
            create index on meter.readings (taken_at);
            create index on meter.readings (_offset);
            create index on meter.readings (_source_id);
            create index on meter.readings (level);
            """
        );
        foreach (var level in Enumerable.Range(0, Days))
        {
            await log.Db.ExecuteAsync($"create table r{level} partition of meter.readings for values in ({level})");
        }

        (await log.LoadAsync(log.Write("a.bin", Enumerable.Range(0, Days)))).Expect(0);

        Assert.Equal(["0", "199"], await log.Db.RowsAsync("select level from (table r0 union all table r199) r"));
    }
}
