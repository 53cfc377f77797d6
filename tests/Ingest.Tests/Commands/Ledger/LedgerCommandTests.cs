using Ingest.Tests.EndToEnd.Storage;
using static Ingest.Tests.EndToEnd.Storage.MeterLog;

namespace Ingest.Tests.Commands.Ledger;

/// <summary><c>status</c>, <c>rejects</c> and <c>forget</c>.</summary>
public sealed class LedgerCommandTests : IAsyncLifetime
{
    private const string Everything = """
        select (select count(*) from meter.level), (select count(*) from meter.samples_items),
               (select count(*) from meter.header),
               (select count(*) from ingest.rejects), (select count(*) from ingest.sources)
        """;

    private MeterLog _meter = null!;
    private string _layout = "";
    private string _monday = "";

    public async ValueTask InitializeAsync()
    {
        _meter = await CreateAsync();
        _layout = _meter.Layout(maxLevel: 9, knowsSamples: true);
        _monday = _meter.Write("monday.bin", 1, Level(1), Level(65), Samples(7, 8));
        (await _meter.LoadAsync(_monday, _layout)).Expect(1);
        (await _meter.LoadAsync(_meter.Write("tuesday\e[2J.bin", 1, Level(2)), _layout)).Expect(0);
    }

    public ValueTask DisposeAsync() => _meter.DisposeAsync();

    [Fact]
    public async Task Status_lists_schemas_tables_and_sources_with_failures_first()
    {
        (
            await _meter.LoadAsync(
                _meter.Write("bad.bin", 200, Level(3)),
                _meter.Layout(maxLevel: 9, knowsSamples: true, maxFactor: 9)
            )
        ).Expect(1);
        (await _meter.LoadAsync(_meter.Write("late.bin", 1, Level(4)), _layout)).Expect(0);

        var status = (await _meter.Ingest.RunAsync("status")).Expect(0).Out;

        Assert.Matches(@"\nmeter +3 loaded, 1 failed +4 +4 B ", status);
        Assert.Matches(@"\nmeter\.samples_items +\d+ KiB\n", status);
        Assert.Matches(
            @"failed +0 +\S+bad\.bin \(.*factor.*\n"
                + @".*late\.bin\n.*tuesday\\x1b\[2J\.bin\n.*loaded +2 +4 B +\S+monday\.bin\n",
            status
        );
        Assert.DoesNotContain(TestServer.Password, status);
    }

    [Fact]
    public async Task Rejects_shows_where_and_why_and_marks_the_field_as_the_docs_do()
    {
        var shown = (await _meter.Ingest.RunAsync("rejects", "monday.bin")).Expect(0).Out;

        Assert.Contains("monday.bin (source 1), offset 5, 4 bytes\n", shown);
        Assert.Matches(@"\n  00000005  aa 01 01 41 +\.\.\.A\n {21}\^\^ \S*value\n", shown);
        Assert.Contains(
            shown.Replace(_meter.Ingest.Folder.Path, "/logs"),
            File.ReadAllText(Repository.PathOf("docs/guides/repair.md"))
        );
    }

    [Fact]
    public async Task Forgotten_source_loses_its_rows_and_loads_anew()
    {
        var said = (await _meter.Ingest.RunAsync("forget", "monday.bin", "--yes")).Expect(0).Out;

        Assert.Contains("1 source and 1 reject in the ledger", said);
        Assert.Contains("2 rows of meter.samples_items", said);
        Assert.Equal(["1|0|1|0|1"], await _meter.Db.RowsAsync(Everything));

        (await _meter.LoadAsync(_monday, _layout)).Expect(1);
        Assert.Equal(["2|2|2|1|2"], await _meter.Db.RowsAsync(Everything));
    }

    [Fact]
    public async Task Source_that_is_forgotten_under_a_worker_loads_anew_once()
    {
        var path = _meter.Write("in/wednesday.bin", 5, Level(3), Level(4));
        var worker = _meter.Ingest.Start("run", "--layout", _layout, "--watch", Path.GetDirectoryName(path)!);
        Task WaitForAsync(string rows) =>
            worker.WaitUntilAsync(
                async () =>
                    await _meter.Db.ScalarAsync<string>(
                        "select string_agg(value::text, ' ' order by value) from meter.level where scaled > value"
                    ) == rows,
                rows
            );
        await WaitForAsync("3 4");

        Assert.Contains(
            "when the file changes",
            (await _meter.Ingest.RunAsync("forget", "wednesday.bin", "--yes")).Expect(0).Error
        );
        File.AppendAllBytes(path, Level(5));

        await WaitForAsync("3 4 5");
        (await worker.StopAsync()).Expect(0);
    }

    [Fact]
    public async Task Source_goes_by_the_name_of_a_longer_upload_too()
    {
        (await _meter.LoadAsync(_meter.Write("longer.bin", 1, Level(2), Level(3)), _layout)).Expect(0);

        var said = (await _meter.Ingest.RunAsync("forget", "longer.bin", "2", "--yes")).Expect(0).Out;

        Assert.Matches(@"\n +2  \S+tuesday\S+ \(2 records, last changed ", said);
        Assert.Equal(["1|2|1|1|1"], await _meter.Db.RowsAsync(Everything));
    }

    [Fact]
    public async Task Forget_removes_nothing_without_a_yes()
    {
        var result = (await _meter.Ingest.RunAsync("forget", "--schema", "meter")).Expect(2);

        Assert.Contains("2 rows of meter.level", result.Out);
        Assert.Contains("--yes", result.Error);
        Assert.Equal(["2|2|2|1|2"], await _meter.Db.RowsAsync(Everything));
    }

    [Fact]
    public async Task Forgotten_schema_keeps_other_schemas_and_the_users_own_rows()
    {
        (await _meter.LoadAsync(_monday, _layout, "--schema", "other")).Expect(1);
        await _meter.Db.ExecuteAsync("insert into meter.level (value) values (5)");
        Assert.Contains(
            "could mean several sources",
            (await _meter.Ingest.RunAsync("forget", "monday.bin", "--yes")).Expect(2).Error
        );

        (await _meter.Ingest.RunAsync("forget", "--layout", _layout, "--yes")).Expect(0);

        Assert.Equal(["1|0|0|1|1"], await _meter.Db.RowsAsync(Everything));
        Assert.Equal(["1"], await _meter.Db.RowsAsync("select value from other.level"));
    }

    [Fact]
    public async Task Dropped_tables_are_reported_and_forget_is_the_way_out()
    {
        await _meter.Db.ExecuteAsync("drop schema meter cascade");
        Assert.Contains("ingest forget --schema meter", (await _meter.LoadAsync(_monday, _layout)).Expect(2).Error);

        (await _meter.Ingest.RunAsync("forget", "--schema", "meter", "--yes")).Expect(0);
        (await _meter.LoadAsync(_monday, _layout)).Expect(1);

        Assert.Equal(["1|2|1|1|1"], await _meter.Db.RowsAsync(Everything));
    }

    [Fact]
    public async Task Dropping_tables_stops_at_a_view_and_otherwise_clears_the_way_for_any_layout()
    {
        string[] forget = ["forget", "--schema", "meter", "--drop-tables", "--yes"];
        var other = _meter.Ingest.Folder.Write(
            "other.ksy",
            "meta: {id: meter}\nseq: [{id: level, type: r, repeat: eos}]\ntypes: {r: {seq: [{id: value, size: 1}]}}"
        );
        Assert.Contains("do not fit the layout", (await _meter.LoadAsync(_monday, other)).Expect(2).Error);
        await _meter.Db.ExecuteAsync("create view mine as table meter.level");

        Assert.Contains("view mine depends on", (await _meter.Ingest.RunAsync(forget)).Expect(2).Error);
        Assert.Equal(["2|2|2|1|2"], await _meter.Db.RowsAsync(Everything));

        await _meter.Db.ExecuteAsync("drop view mine");
        (await _meter.Ingest.RunAsync(forget)).Expect(0);
        (await _meter.LoadAsync(_monday, other)).Expect(0);
        Assert.Equal(
            ["level"],
            await _meter.Db.RowsAsync("select tablename from pg_tables where schemaname = 'meter'")
        );
    }

    [Fact]
    public async Task Forgetting_what_is_not_there_exits_2()
    {
        Assert.Contains(
            "There is no source 'friday.bin'",
            (await _meter.Ingest.RunAsync("forget", "friday.bin", "--yes")).Expect(2).Error
        );
        Assert.Contains(
            "Nothing has been loaded into schema 'metre'",
            (await _meter.Ingest.RunAsync("forget", "--schema", "metre", "--yes")).Expect(2).Error
        );
        Assert.Contains("Name the sources", (await _meter.Ingest.RunAsync("forget", "--yes")).Expect(2).Error);
    }
}
