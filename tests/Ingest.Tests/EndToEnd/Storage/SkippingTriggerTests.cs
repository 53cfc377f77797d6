namespace Ingest.Tests.EndToEnd.Storage;

public sealed class SkippingTriggerTests
{
    private const string DropOdd = "if new.level % 2 = 1 then return null; end if;";
    private const string Copy = "insert into meter.other values (new.*);";

    [Theory]
    [InlineData(DropOdd)]
    [InlineData(DropOdd + Copy)]
    public async Task Dropped_records_are_rejects_that_replay_loads(string body)
    {
        await using var log = await CreateAsync(body);

        var load = (await log.LoadAsync(log.Write("a.bin", Enumerable.Range(0, 40)))).Expect(1);

        Assert.Contains("Loaded 20 records", load.Out);
        Assert.Equal("20|20|160|160|20", await log.CountsAsync());
        Assert.Equal(
            Enumerable.Range(0, 20).Select(half => $"{(16 * half) + 8}|t"),
            await log.Db.RowsAsync("select start_offset, reason like '%trigger%' from ingest.rejects order by 1")
        );

        (await log.Ingest.RunAsync("replay", "--layout", log.Layout)).Expect(1);
        Assert.Equal("20|20|160|160|20", await log.CountsAsync());

        await log.Db.ExecuteAsync("drop trigger t on meter.readings");
        (await log.Ingest.RunAsync("replay", "--layout", log.Layout)).Expect(0);
        Assert.Equal("40|40|320|0|0", await log.CountsAsync());
    }

    [Fact]
    public async Task Trigger_that_drops_duplicates_keeps_one_of_each()
    {
        await using var log = await CreateAsync(
            "if exists (select from meter.readings where level = new.level) then return null; end if;"
        );
        (await log.LoadAsync(log.Write("a.bin", Enumerable.Range(0, 100)))).Expect(0);

        (await log.LoadAsync(log.Write("b.bin", [.. Enumerable.Range(60, 100), 150]))).Expect(1);

        Assert.Equal("160|160|1280|328|41", await log.CountsAsync());
    }

    [Theory]
    [InlineData(DropOdd, "200|200|1600|1600|200")]
    [InlineData(DropOdd + Copy, "200|200|1600|1600|200")]
    [InlineData($"if new.level % 2 = 1 then {Copy} return null; end if;", "200|400|3200|0|0")]
    public async Task Scattered_skips_take_only_a_few_statements(string body, string counts)
    {
        await using var log = await CreateAsync(body);
        await log.Db.ExecuteAsync(
            """
            create sequence statements;
            create function g() returns trigger language plpgsql as
                $$ begin perform nextval('statements'); return null; end $$;
            create trigger counter before insert on meter.readings execute function g();
            """
        );

        await log.LoadAsync(log.Write("a.bin", Enumerable.Range(0, 400)));

        Assert.Equal(counts, await log.CountsAsync());
        Assert.InRange(await log.Db.ScalarAsync<long>("select last_value from statements"), 1, 4);
    }

    [Fact]
    public async Task Audit_rows_as_many_as_the_dropped_records_are_not_taken_for_them()
    {
        await using var log = await CreateAsync($"if new.level % 3 > 0 then return null; end if; {Copy} {Copy}");

        (await log.LoadAsync(log.Write("a.bin", Enumerable.Range(0, 30)))).Expect(1);

        Assert.Equal("10|10|80|160|20", await log.CountsAsync());
    }

    [Fact]
    public async Task Trigger_that_changes_keys_still_has_the_right_records_rejected()
    {
        await using var log = await CreateAsync(DropOdd + "new._offset = new._offset + 1;");

        (await log.LoadAsync(log.Write("a.bin", Enumerable.Range(0, 4)))).Expect(1);

        Assert.Equal(["8", "24"], await log.Db.RowsAsync("select start_offset from ingest.rejects order by 1"));
    }

    [Fact]
    public async Task Record_that_only_deletes_a_row_is_loaded()
    {
        await using var log = await CreateAsync(
            "if new.level < 0 then delete from meter.readings where level = -new.level; return null; end if;"
        );

        (await log.LoadAsync(log.Write("a.bin", 1, 2, 3, -2))).Expect(0);

        Assert.Equal(["1", "3"], await log.Db.RowsAsync("select level from meter.readings order by 1"));
    }

    [Theory]
    [InlineData("true", 0)]
    [InlineData("new.level % 2 = 1", 20)]
    [InlineData("new.level < 7", 33)]
    public async Task Routed_records_are_loaded_once(string condition, int staying)
    {
        await using var log = await CreateAsync($"if {condition} then {Copy} return null; end if;");

        var load = (await log.LoadAsync(log.Write("a.bin", Enumerable.Range(0, 40)))).Expect(0);

        Assert.Contains("A trigger on meter.readings stores rows elsewhere", load.Error);
        Assert.DoesNotMatch(@"meter\.readings +40", load.Out);
        Assert.Equal($"{staying}|40|320|0|0", await log.CountsAsync());
        Assert.Equal(40 - staying, await log.Db.ScalarAsync<long>("select count(*) from meter.other"));
    }

    [Fact]
    public async Task Dropped_records_are_told_from_routed_ones()
    {
        await using var log = await CreateAsync($"if new.level <> 5 then {Copy} end if; return null;");

        (await log.LoadAsync(log.Write("a.bin", Enumerable.Range(0, 40)))).Expect(1);

        Assert.Equal("0|39|312|8|1", await log.CountsAsync());
        Assert.Equal(39, await log.Db.ScalarAsync<long>("select count(*) from meter.other where level <> 5"));
    }

    [Fact]
    public async Task Skipped_child_row_leaves_its_record_loaded()
    {
        await using var meter = await MeterLog.CreateAsync();
        var layout = meter.Layout(knowsSamples: true);
        await meter.Db.ExecuteAsync(
            (await meter.Ingest.RunAsync("schema", "--layout", layout)).Expect(0).Out
                + """
                create function f() returns trigger language plpgsql as 'begin return null; end';
                create trigger t before insert on meter.samples_items
                    for each row when (new.value = 2) execute function f();
                """
        );

        var load = (await meter.LoadAsync(meter.Write("a.bin", 1, MeterLog.Samples(1, 2, 3)), layout)).Expect(0);

        Assert.Contains("A trigger on meter.samples_items skips rows", load.Error);
        Assert.Matches(@"meter\.samples_items +2\n", load.Out);
    }

    [Fact]
    public async Task Forget_removes_nothing_if_a_trigger_keeps_the_rows()
    {
        await using var log = await ReadingLog.CreateAsync();
        await log.DefineAsync(
            """
            create function f() returns trigger language plpgsql as 'begin return null; end';
            create trigger t before delete on meter.readings for each row execute function f();
            """
        );
        (await log.LoadAsync(log.Write("a.bin", 1, 2))).Expect(0);

        var forget = await log.Ingest.RunAsync("forget", "a.bin", "--yes");

        Assert.Contains("from being deleted", forget.Expect(2).Error);
        Assert.Equal("2|2|16|0|0", await log.CountsAsync());
    }

    private static async Task<ReadingLog> CreateAsync(string body)
    {
        var log = await ReadingLog.CreateAsync();
        await log.DefineAsync(
            $"""
            create table meter.other (like meter.readings);
            create function f() returns trigger language plpgsql as $$ begin {body} return new; end $$;
            create trigger t before insert on meter.readings for each row execute function f();
            """
        );
        return log;
    }
}
