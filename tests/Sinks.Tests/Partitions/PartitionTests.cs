using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Connections.Configuration;
using Ingest.Sinks.Copy;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Partitions;
using Ingest.Sinks.Schema;
using Ingest.Sinks.Statements;
using static Ingest.Sinks.Tests.TableRig;

namespace Ingest.Sinks.Tests.Partitions;

public sealed class PartitionTests : IAsyncLifetime
{
    private static readonly DateTime Today = new(2026, 3, 18, 12, 30, 0, DateTimeKind.Utc);
    private static readonly Table Timed = Events(Column("at", ColumnType.Timestamp));

    private readonly Clock _clock = new();
    private TableRig _rig = null!;

    public async ValueTask InitializeAsync()
    {
        _rig = await CreateAsync();
        var options = new DatabaseOptions
        {
            Connection = _rig.Db.Url,
            Variable = _ => null,
            Time = _clock,
        };
        _rig.Database = await Database.OpenAsync(options, default);
    }

    public async ValueTask DisposeAsync()
    {
        await _rig.Database.DisposeAsync();
        await _rig.DisposeAsync();
    }

    [Theory]
    [InlineData("Hour", "2026_03_18_12", "2026-03-18 12:00:00+00", "2026-03-18 13:00:00+00")]
    [InlineData("Day", "2026_03_18", "2026-03-18 00:00:00+00", "2026-03-19 00:00:00+00")]
    [InlineData("Week", "2026_03_16", "2026-03-16 00:00:00+00", "2026-03-23 00:00:00+00")]
    [InlineData("Month", "2026_03", "2026-03-01 00:00:00+00", "2026-04-01 00:00:00+00")]
    [InlineData("Year", "2026", "2026-01-01 00:00:00+00", "2027-01-01 00:00:00+00")]
    public async Task Partition_is_made_on_demand(string interval, string suffix, string start, string end)
    {
        await OpenAsync(new Partitioning("at", Enum.Parse<PartitionInterval>(interval)), Timed);

        await _rig.WriteAsync([Today]);

        Assert.Equal(
            [$"events__{suffix}|FOR VALUES FROM ('{start}') TO ('{end}')"],
            await _rig.Db.RowsAsync(
                "select relname, pg_get_expr(relpartbound, oid) from logs.events e join pg_class on oid = e.tableoid"
            )
        );
    }

    [Fact]
    public async Task Date_column_partitions_too()
    {
        await OpenAsync(new Partitioning("day"), Events(Column("day", ColumnType.Date)));

        await _rig.WriteAsync([new DateOnly(1999, 12, 31)], [new DateOnly(2000, 1, 1)], [new DateOnly(2000, 1, 31)]);

        Assert.Equal(["1999_12|1", "2000_01|2"], await HomesAsync());
    }

    [Fact]
    public async Task Nulls_and_impossible_times_go_to_the_default_partition()
    {
        await OpenAsync(new Partitioning("at"), Timed);

        await _rig.WriteAsync([null], [DateTime.UnixEpoch], [new DateTime(9999, 1, 1)], [long.MaxValue], [Today]);

        Assert.Equal(["2026_03|1", "default|4"], await HomesAsync());
    }

    [Fact]
    public async Task Wild_timestamps_make_few_partitions_and_do_not_crowd_out_real_ones()
    {
        await OpenAsync(new Partitioning("at", PartitionInterval.Day), Timed);

        await _rig.WriteAsync(
            _rig.Batch(Enumerable.Range(1, 3000).Select(day => (object?[])[Today.AddDays(-3 * day)]))
        );
        Assert.Equal(PartitionDemand.FewPartitions + 1, (await HomesAsync()).Count);

        // The one row of that day which is waiting in the default partition moves in with the others.
        var realDay = Today.AddDays(-9000);
        await _rig.WriteAsync(_rig.Batch(Enumerable.Repeat<object?[]>([realDay], 100).Append([Today])));
        Assert.Superset(
            new HashSet<string> { $"{realDay:yyyy_MM_dd}|101", "2026_03_18|1", "default|2899" },
            (await HomesAsync()).ToHashSet()
        );
    }

    [Fact]
    public async Task Child_rows_expire_with_their_parents()
    {
        var items = Table(1, "events_items", TableKind.Child, Timed);
        await OpenAsync(
            new Partitioning("at", PartitionInterval.Day, TimeSpan.FromDays(10)),
            Timed,
            items,
            Table(2, "events_items_parts", TableKind.Child, items)
        );
        var batch = _rig.Batch([Today.AddDays(-8)], [Today.AddDays(-30)], [Today.AddDays(-5)], [null]);
        for (var offset = 0; offset < 4; offset++)
        {
            Add(batch, 1, offset);
            Add(batch, 2, offset);
        }

        await _rig.WriteAsync(batch);
        _clock.Now = Today.AddDays(5);
        await _rig.Set.ExpireAsync(default);

        Assert.Equal(["2026_03_13|1", "default|1"], await HomesAsync());
        Assert.Equal(["2", "3"], await _rig.Db.RowsAsync("select _offset from logs.events_items order by 1"));
        Assert.Equal(["2", "3"], await _rig.Db.RowsAsync("select _offset from logs.events_items_parts order by 1"));
    }

    [Fact]
    public async Task Partitioning_goes_on_when_the_option_is_left_out()
    {
        await OpenAsync(new Partitioning("at", PartitionInterval.Day), Timed);
        await OpenAsync(null, Timed);

        await _rig.WriteAsync([Today]);

        Assert.Equal(["2026_03_18|1"], await HomesAsync());
    }

    [Fact]
    public async Task Interval_stays_when_only_the_column_is_given()
    {
        await OpenAsync(new Partitioning("at", PartitionInterval.Day), Timed);
        await OpenAsync(new Partitioning("at", Retention: TimeSpan.FromDays(10)), Timed);

        await _rig.WriteAsync([Today]);

        Assert.Equal(["2026_03_18|1"], await HomesAsync());
    }

    [Fact]
    public async Task New_partitions_fit_between_those_that_the_user_made()
    {
        await CreateOwnTableAsync();
        await OpenAsync(new Partitioning("at"), Timed);

        await _rig.WriteAsync([Today], [Today.AddDays(-16)], [Today.AddDays(10)]);

        Assert.Equal(["2026_03|1", "2026_03_20|1", "mine|1"], await HomesAsync());
    }

    [Fact]
    public async Task Users_partitions_are_left_to_the_user_without_the_option()
    {
        await CreateOwnTableAsync();
        await OpenAsync(null, Timed);
        var batch = _rig.Batch([Today], [Today.AddDays(10)]);

        await Assert.ThrowsAsync<RowsRefusedException>(() => _rig.WriteAsync(batch));
        var (key, reason) = Assert.Single((await _rig.FindRefusalsAsync(batch)).Records);

        Assert.Equal(1, key.Offset);
        Assert.Contains("no partition", reason);
    }

    [Fact]
    public async Task Long_query_does_not_hold_up_loading()
    {
        await OpenAsync(new Partitioning("at"), Timed);
        await using (var reader = await _rig.Db.Database.ConnectAsync(default))
        {
            await using var query = await reader.BeginTransactionAsync();
            await reader.ExecuteAsync("select from logs.events", [], default);
            await _rig.WriteAsync([Today]);
        }

        Assert.Equal(["default|1"], await HomesAsync());
        _clock.Now = Today.AddHours(1);
        await _rig.WriteAsync([Today]);
        Assert.Equal(["2026_03|2"], await HomesAsync());
    }

    [Fact]
    public async Task Writers_that_need_the_same_partitions_do_not_clash()
    {
        await OpenAsync(new Partitioning("at"), Timed);

        await Task.WhenAll(
            Enumerable.Range(0, 6).Select(writer => _rig.WriteAsync([Today], [Today.AddMonths(-1 - (writer % 2))]))
        );

        Assert.Equal(["2026_01|3", "2026_02|3", "2026_03|6"], await HomesAsync());
    }

    [Theory]
    [InlineData("at", "was made without --partition-by at")]
    [InlineData("_offset", "Use one of: at.")]
    public async Task Partitioning_that_cannot_be_had_is_explained(string column, string expected)
    {
        await OpenAsync(null, Timed);

        Assert.Contains(
            expected,
            (await Assert.ThrowsAsync<UsageException>(() => OpenAsync(new Partitioning(column), Timed))).Message
        );
    }

    private Task OpenAsync(Partitioning? partitioning, params Table[] tables)
    {
        _rig.Options = new TableOptions("logs") { Partitioning = partitioning };
        return _rig.OpenAsync(tables);
    }

    private Task CreateOwnTableAsync() =>
        _rig.Db.ExecuteAsync(
            """
            create schema logs;
            create table logs.events (_source_id bigint, _offset bigint, at timestamptz) partition by range (at);
            create table logs.events__mine partition of logs.events
                for values from ('2026-03-10 00:00+00') to ('2026-03-20 00:00+00');
            """
        );

    /// <summary>The end of each partition's name, with its number of rows.</summary>
    private Task<List<string>> HomesAsync() =>
        _rig.Db.RowsAsync(
            "select split_part(tableoid::regclass::text, '__', 2), count(*) from logs.events group by 1 order by 1"
        );

    private sealed class Clock : TimeProvider
    {
        public DateTime Now { get; set; } = Today;

        public override DateTimeOffset GetUtcNow() => Now;
    }
}
