using static Ingest.Tests.EndToEnd.Storage.MeterLog;
using static Ingest.Tests.EndToEnd.Storage.ReadingLog;

namespace Ingest.Tests.EndToEnd.Storage;

public sealed class PublicationTests
{
    private const string Publish = "create publication everything for all tables";

    [Fact]
    public async Task Every_table_of_the_ledger_has_a_primary_key()
    {
        await using var log = await ReadingLog.CreateAsync();
        await log.Db.ExecuteAsync(Publish);
        (await log.LoadAsync(log.Write("a.bin", 1))).Expect(0);

        var tables = await log.Db.RowsAsync(
            """
            select exists (select from pg_index where indrelid = c.oid and indisprimary), relname
            from pg_class c where relnamespace = 'ingest'::regnamespace and relkind = 'r'
            """
        );

        Assert.Contains("t|source_entries", tables);
        Assert.All(tables, table => Assert.StartsWith("t|", table));
    }

    [Fact]
    public async Task Tables_from_before_the_publication_are_replayed_and_forgotten()
    {
        await using var meter = await MeterLog.CreateAsync();
        (await meter.LoadAsync(meter.Write("a.bin", 1, Level(1), Samples(7)), meter.Layout())).Expect(0);
        await meter.Db.ExecuteAsync(Publish);

        var replay = (await meter.ReplayAsync(meter.Layout(knowsSamples: true))).Expect(0);
        Assert.Contains("REPLICA IDENTITY FULL", replay.Error);
        Assert.Equal(["7"], await meter.Db.RowsAsync("select value from meter.samples_items"));

        (await meter.Ingest.RunAsync("forget", "a.bin", "--yes")).Expect(0);
        Assert.Empty(await meter.Db.RowsAsync("select from meter.samples_items union all select from meter.header"));
    }

    [Fact]
    public async Task Rewritten_header_replaces_its_row()
    {
        await using var log = await ReadingLog.CreateAsync();
        await log.Db.ExecuteAsync(Publish);
        var layout = log.Ingest.Folder.Write(
            "counted.ksy",
            """
            meta: {id: counted}
            seq: [{id: total, type: u1}, {id: items, type: item, repeat: eos}]
            types: {item: {seq: [{id: value, type: u8be}]}}
            """
        );
        byte[] item = [1, 2, 3, 4, 5, 6, 7, 8];
        string[] load = ["load", log.Ingest.Folder.Write("a.bin", [1, .. item]), "--layout", layout];
        (await log.Ingest.RunAsync(load)).Expect(0);

        log.Ingest.Folder.Write("a.bin", [2, .. item, .. item]);
        (await log.Ingest.RunAsync(load)).Expect(0);

        Assert.Equal(["2"], await log.Db.RowsAsync("select total from counted.header"));
    }

    [Fact]
    public async Task Identity_that_cannot_be_supplied_stops_with_the_servers_hint()
    {
        await using var log = await ReadingLog.CreateAsync();
        await log.DefineAsync($"alter table meter.readings replica identity nothing; {Publish}");
        (await log.LoadAsync(log.Write("a.bin", 1))).Expect(0);

        var forget = await log.Ingest.RunAsync("forget", "a.bin", "--yes");

        Assert.Contains("set REPLICA IDENTITY using ALTER TABLE", forget.Expect(2).Error);
        Assert.Equal("1|1|8|0|0", await log.CountsAsync());
    }

    [Fact]
    public async Task Subscriber_follows_loads_new_partitions_and_forget()
    {
        await using var server = await TestServer.StartAsync("wal_level=logical", "max_wal_senders=4");
        await using var log = await ReadingLog.CreateAsync(server);
        await using var mirror = await ReadingLog.CreateAsync(server);
        string[] partitioned = ["--partition-by", "taken_at"];
        await log.Db.ExecuteAsync($"{Publish} with (publish_via_partition_root)");
        (await log.LoadAsync(log.Ingest.Folder.Write("empty.bin", []), partitioned)).Expect(0);
        (await mirror.LoadAsync(log.Ingest.Folder.PathOf("empty.bin"))).Expect(0);
        await mirror.Db.ExecuteAsync("truncate ingest.migrations, ingest.data_tables, ingest.group_suffix");
        await log.Db.ExecuteAsync("select pg_create_logical_replication_slot('mirror', 'pgoutput')");
        await mirror.Db.ExecuteAsync(
            $"""
            create subscription mirror connection '{log.Db.Url}' publication everything
            with (create_slot = false, copy_data = false)
            """
        );

        // This row waits in the default partition, and moves when the load makes its own.
        await log.Db.ExecuteAsync($"insert into meter.readings values (0, 0, to_timestamp({FirstTime}), 7)");

        (await log.LoadAsync(log.Write("a.bin", 1, 2), partitioned)).Expect(0);
        (await log.LoadAsync(log.Write("b.bin", [(FirstTime + (40 * Day), 3)]), partitioned)).Expect(0);
        (await log.Ingest.RunAsync("forget", "a.bin", "--yes")).Expect(0);

        const string State = """
            select (select string_agg(level::text, ' ' order by level) from meter.readings),
                   (select string_agg(right(name, 5), ' ') from ingest.sources)
            """;
        Assert.Equal(["3 7|b.bin"], await log.Db.RowsAsync(State));
        Assert.Empty(await log.Db.RowsAsync("table meter.readings__default"));
        await Eventually.HoldsAsync(async () => await mirror.Db.RowsAsync(State) is ["3 7|b.bin"], "the subscriber");
    }
}
