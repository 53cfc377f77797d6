using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Errors;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Schema;
using static Ingest.Sinks.Tests.TableRig;

namespace Ingest.Sinks.Tests.Writing;

public sealed class GrowingCatalogTests : IAsyncLifetime
{
    private static readonly Column Number = Column("n", ColumnType.Integer);

    private TableRig _rig = null!;

    public async ValueTask InitializeAsync() => _rig = await CreateAsync();

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    [Fact]
    public async Task Added_table_is_made_and_indexed_before_its_first_rows()
    {
        _rig.Options = _rig.Options with { Indexes = ["n"] };
        await _rig.OpenAsync(Events(Number));
        await _rig.WriteAsync([1]);
        var batch = _rig.Batch([2]);

        Add(batch, AddTable("alarms", Number).Id, offset: 1, 7);
        await _rig.WriteAsync(batch);

        Assert.Equal(["1", "2"], await _rig.Db.RowsAsync("select n from logs.events order by 1"));
        Assert.Equal(["1|7"], await _rig.Db.RowsAsync("select _offset, n from logs.alarms"));
        Assert.Equal(
            ["Indexed logs.events (n)", "Added the table logs.alarms", "Indexed logs.alarms (n)"],
            _rig.Notices
        );
        Assert.Equal(
            ["alarms", "events"],
            await _rig.Db.RowsAsync("select table_name from ingest.data_tables order by 1")
        );
    }

    [Fact]
    public async Task Added_table_is_partitioned_as_the_others_are()
    {
        var time = Column("at", ColumnType.Timestamp);
        _rig.Options = _rig.Options with { Partitioning = new Partitioning("at") };
        await _rig.OpenAsync(Events(time));
        var batch = _rig.Batch();

        Add(batch, AddTable("alarms", time).Id, offset: 0, new DateTime(2020, 3, 18));
        await _rig.WriteAsync(batch);

        Assert.Equal(["logs.alarms__2020_03"], await _rig.Db.RowsAsync("select tableoid::regclass from logs.alarms"));
    }

    [Fact]
    public async Task Added_table_that_exists_and_does_not_fit_stops_the_whole_batch()
    {
        await _rig.OpenAsync(Events(Number));
        await _rig.Db.ExecuteAsync("create table logs.alarms (_source_id bigint, _offset bigint, n date)");
        var batch = _rig.Batch([1]);
        Add(batch, AddTable("alarms", Number).Id, offset: 1, 7);

        var mistake = await Assert.ThrowsAsync<UsageException>(() => _rig.WriteAsync(batch));

        Assert.Contains("logs.alarms.n is date, and the layout needs integer", mistake.Message);
        Assert.Empty(await _rig.Db.RowsAsync("select n from logs.events"));
    }

    [Fact]
    public async Task Rows_of_a_table_that_is_not_prepared_are_never_left_out()
    {
        await _rig.OpenAsync(Events(Number));
        var batch = _rig.Batch([1]);
        Add(batch, AddTable("alarms", Number).Id, offset: 1, 7);

        await Assert.ThrowsAsync<TablesChangedException>(() =>
            _rig.Database.InTransactionAsync(
                (transaction, token) => _rig.Set.WriteAsync(transaction, batch, token),
                default
            )
        );
    }

    [Fact]
    public async Task Writers_that_add_tables_at_once_each_store_their_row()
    {
        await _rig.OpenAsync(Events(Number));
        int[] numbers = [.. Enumerable.Range(0, 6)];

        await Task.WhenAll(numbers.Select(number => Task.Run(() => WriteToNewTableAsync(number))));

        foreach (var number in numbers)
        {
            Assert.Equal([$"{number}"], await _rig.Db.RowsAsync($"select n from logs.kind_{number}"));
        }
    }

    private Task WriteToNewTableAsync(int number)
    {
        var batch = _rig.Batch();
        Add(batch, AddTable($"kind_{number}", Number).Id, offset: number, number);
        return _rig.WriteAsync(batch);
    }

    private Table AddTable(string name, Column column) =>
        _rig.Catalog.Add(id => Table(id, name, TableKind.Record, parent: null, column));
}
