using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Records;
using Ingest.Sinks.Copy;
using Ingest.Sinks.Errors;
using Ingest.Sinks.Mapping;
using static Ingest.Sinks.Tests.TableRig;

namespace Ingest.Sinks.Tests.Blaming;

public sealed class RefusalTests : IAsyncLifetime
{
    private const string Trigger = "create trigger t before insert on logs.events for each row execute function f()";

    private static readonly Column Number = Column("n", ColumnType.Integer);
    private static readonly Table Parents = Events(Number);

    private TableRig _rig = null!;

    public async ValueTask InitializeAsync()
    {
        _rig = await CreateAsync();
        await OpenTablesAsync();
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    [Theory]
    [InlineData(
        "alter table logs.events add constraint rule check (n % 997 <> 3)",
        "violates check constraint \"rule\""
    )]
    [InlineData(
        "create function f() returns trigger language plpgsql as 'begin assert new.n % 997 <> 3, ''unlucky''; "
            + "return new; end'; "
            + Trigger,
        "unlucky"
    )]
    [InlineData(
        "create function f() returns trigger language plpgsql as 'begin if new.n % 997 = 3 then raise ''odd'' "
            + "using errcode = ''ZZ001''; end if; return new; end'; "
            + Trigger,
        "odd (ZZ001)"
    )]
    [InlineData(
        "create table allowed (n int primary key); "
            + "insert into allowed select n from generate_series(0, 6000) n where n % 997 <> 3; "
            + "alter table logs.events add foreign key (n) references allowed deferrable initially deferred",
        "is not present in table \"allowed\""
    )]
    public async Task Exactly_the_refused_records_are_found(string rule, string reason)
    {
        await _rig.Db.ExecuteAsync(rule);
        var batch = _rig.Batch(Enumerable.Range(0, 6000).Select(n => (object?[])[n]));

        await Assert.ThrowsAsync<RowsRefusedException>(() => _rig.WriteAsync(batch));
        var refusals = await _rig.FindRefusalsAsync(batch);

        Assert.Equal([3, 1000, 1997, 2994, 3991, 4988, 5985], Offsets(refusals));
        Assert.All(refusals.Records.Values, text => Assert.Contains(reason, text));
        Assert.Equal(0, await _rig.Db.ScalarAsync<long>("select count(*) from logs.events"));
    }

    [Fact]
    public async Task Unique_index_keeps_the_first_of_two_and_refuses_what_is_stored()
    {
        await _rig.Db.ExecuteAsync("create unique index on logs.events (n)");
        await _rig.WriteAsync([9]);

        Assert.Equal([2, 4, 5], Offsets(await _rig.FindRefusalsAsync(_rig.Batch([1], [2], [9], [3], [1], [1]))));
    }

    [Fact]
    public async Task Refused_child_row_takes_its_whole_record_out()
    {
        await _rig.Db.ExecuteAsync(
            "create unique index on logs.events (n); alter table logs.events_items add check (n > 0)"
        );
        await OpenTablesAsync();
        var batch = _rig.Batch([1], [2], [2]);
        foreach (var (offset, n) in ((int, int)[])[(0, 1), (0, 1), (1, 1), (1, -1), (2, 1)])
        {
            Add(batch, 1, offset, n);
        }

        // The third record loads, as the second one's key has gone with it.
        Assert.Equal([1], Offsets(await _rig.FindRefusalsAsync(batch)));
    }

    [Fact]
    public async Task Refused_header_is_told_from_a_record_at_the_same_offset()
    {
        await _rig.Db.ExecuteAsync("alter table logs.header add check (n > 0)");
        var batch = _rig.Batch([1]);
        Add(batch, 2, 0, -1);

        var refusals = await _rig.FindRefusalsAsync(batch);

        Assert.Empty(refusals.Records);
        Assert.Equal([new RecordKey(1, 0)], refusals.Headers.Keys);
    }

    [Theory]
    [InlineData("n < 0", 300, 330)]
    [InlineData("n % 2 = 0", 150, 460)]
    [InlineData("n <> 200", 1, 5)]
    public async Task Trials_are_few(string check, int refused, int maxTrials)
    {
        // A sequence counts the statements, since it is not rolled back with them.
        await _rig.Db.ExecuteAsync(
            $"""
            alter table logs.events add check ({check});
            create sequence trials;
            create function count_trial() returns trigger language plpgsql
                as 'begin perform nextval(''trials''); return null; end';
            create trigger counter before insert on logs.events execute function count_trial();
            """
        );
        await OpenTablesAsync();

        var refusals = await _rig.FindRefusalsAsync(_rig.Batch(Enumerable.Range(0, 300).Select(n => (object?[])[n])));

        Assert.Equal(refused, refusals.Records.Count);
        Assert.InRange(await _rig.Db.ScalarAsync<long>("select last_value from trials"), refused, maxTrials);
    }

    [Fact]
    public async Task Broken_trigger_is_not_a_reject()
    {
        await _rig.Db.ExecuteAsync(
            "create function f() returns trigger language plpgsql as 'begin insert into absent values (1); "
                + $"return new; end'; {Trigger}"
        );

        var mistake = await Assert.ThrowsAsync<UsageException>(() => _rig.WriteAsync([1]));

        Assert.Contains("takes no rows: relation \"absent\" does not exist", mistake.Message);
    }

    [Fact]
    public async Task Talkative_trigger_does_not_stall_a_large_batch()
    {
        await _rig.Db.ExecuteAsync(
            "create function f() returns trigger language plpgsql as 'begin raise notice ''%'', repeat(''x'', "
                + $"1000); return new; end'; {Trigger}"
        );

        await _rig.WriteAsync(_rig.Batch(Enumerable.Range(0, 200_000).Select(n => (object?[])[n])))
            .WaitAsync(Eventually.Deadline);

        Assert.Equal(1, await _rig.Db.ScalarAsync<long>("select count(*) from ingest.sources"));
    }

    [Theory]
    [InlineData(
        "create function f() returns trigger language plpgsql as "
            + "'begin perform pg_sleep(600); return new; end'; "
            + Trigger
    )]
    [InlineData("alter table logs.events add check (pg_sleep(600 + n)::text = '')")]
    public async Task Server_that_stops_taking_rows_is_an_outage(string slowRule)
    {
        await _rig.Db.ExecuteAsync(slowRule);
        await OpenTablesAsync();
        await using var impatient = await TestDatabase.OpenAsync($"{_rig.Db.Url}?Command Timeout=1");
        var batch = _rig.Batch(Enumerable.Range(0, 500_000).Select(n => (object?[])[n]));

        var failure = await Assert.ThrowsAnyAsync<Exception>(() =>
            impatient.InTransactionAsync(
                (transaction, token) => _rig.Set.WriteAsync(transaction, batch, token),
                default
            )
        );

        Assert.Equal(
            (FailureKind.Outage, "it did not answer in time"),
            (Failures.Classify(failure), Failures.Describe(failure))
        );
    }

    private static List<long> Offsets(Refusals refusals) =>
        [.. refusals.Records.Keys.Select(key => key.Offset).Order()];

    private Task OpenTablesAsync() =>
        _rig.OpenAsync(
            Parents,
            Table(1, "events_items", TableKind.Child, Parents, Number),
            Table(2, "header", TableKind.Header, null, Number)
        );
}
