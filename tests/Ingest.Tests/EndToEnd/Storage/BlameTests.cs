using Ingest.Tests.Worker;
using Ingest.TestSupport.Workloads;

namespace Ingest.Tests.EndToEnd.Storage;

/// <summary>An error is an outage only if waiting mends it, and a reject only if another record would pass.</summary>
public sealed class BlameTests
{
    private const string Alter = "alter table meter.readings ";
    private const string Begin = "create function f() returns trigger language plpgsql as $$ declare n int; begin ";
    private const string End = """
         return new; end $$;
        create trigger t before insert on meter.readings for each row execute function f()
        """;

    [Theory]
    [InlineData(Alter + "add id serial; select setval('meter.readings_id_seq', 2147483640)", "reached maximum value")]
    [InlineData("create sequence s start 3000000000; " + Alter + "add id int default nextval('s')", "out of range")]
    [InlineData(Alter + "add site int; " + Alter + "alter site set default 1 / 0", "division by zero")]
    [InlineData(Alter + "add site text not null default current_setting('my.site', true)", "not-null constraint")]
    [InlineData(Alter + "add constraint closed check (false)", "constraint \"closed\"")]
    [InlineData(Alter + "add site int default 0 check (site > 0)", "Failing row contains")]
    [InlineData("create table s (id int primary key); " + Alter + "add site int default 1 references s", "=(1)")]
    [InlineData(Alter + "add site int default 1; create unique index on meter.readings (site)", "already exists")]
    [InlineData(Begin + "raise 'closed for %', new.level using hint = 'Ask Ops.';" + End, "Ask Ops.")]
    [InlineData("create table log (a int not null);" + Begin + "insert into log values (null);" + End, "\"log\"")]
    [InlineData("create sequence s;" + Begin + "n := currval('s');" + End, "not yet defined in this session")]
    [InlineData(
        "alter table meter.readings rename to old;"
            + "create table meter.readings (like meter.old) partition by list (level)",
        "no partition"
    )]
    public async Task Table_that_takes_no_row_stops_the_load_and_rejects_nothing(string fault, string serversWords)
    {
        await using var log = await ReadingLog.CreateAsync();
        await log.DefineAsync(fault);

        var load = await log.LoadAsync(log.Write("a.bin", Enumerable.Range(1, 20)), "--wait", "1s");

        Assert.Contains(serversWords, load.Expect(2).Error);
        Assert.Equal("0|0|0|0|0", await log.CountsAsync());
    }

    [Theory]
    [InlineData(Alter + "add check (level is not null and level > 5)")]
    [InlineData(Alter + "add twice int generated always as (2 * level) stored check (twice > 10)")]
    [InlineData(Begin + "if new.level < 5 then raise 'too low'; end if;" + End)]
    [InlineData(Begin + "n := 1 / (new.level / 5);" + End)]
    [InlineData(
        "create table known as select 9 as id; insert into meter.readings (level) values (9);"
            + Begin
            + "select id into strict n from known where id = new.level;"
            + End
    )]
    [InlineData(
        "create table known (id int primary key); create table log (id int references known initially deferred);"
            + Begin
            + "insert into log values (new.level);"
            + End
    )]
    public async Task Only_record_of_a_file_is_a_reject_if_another_would_pass(string rule)
    {
        await using var log = await ReadingLog.CreateAsync();
        await log.DefineAsync(rule);

        (await log.LoadAsync(log.Write("a.bin", 1))).Expect(1);

        Assert.EndsWith("|0|0|8|1", await log.CountsAsync());
    }

    [Fact]
    public async Task Column_that_a_trigger_fills_from_the_row_blames_the_row()
    {
        await using var log = await ReadingLog.CreateAsync();
        await log.DefineAsync($"{Alter} add site int not null; {Begin} new.site := nullif(new.level, 1); {End}");

        (await log.LoadAsync(log.Write("a.bin", 1, 2, 3))).Expect(1);

        Assert.Equal("2|2|16|8|1", await log.CountsAsync());
    }

    /// <summary>A trigger raises what the server does, which takes two billion transactions to bring about.</summary>
    [Fact]
    public async Task Stop_before_wraparound_is_waited_out()
    {
        await using var log = await ReadingLog.CreateAsync();
        await log.DefineAsync(
            $"""
            {Begin} raise program_limit_exceeded using hint = 'Vacuum that database.',
                message = 'database is not accepting commands to avoid wraparound data loss in database "logs"'; {End}
            """
        );

        var load = log.Ingest.Start("load", log.Write("a.bin", 1, 2), "--layout", log.Layout);
        await load.WaitForLogAsync("Waiting for PostgreSQL.*wraparound.*Vacuum that database");
        await log.Db.ExecuteAsync("drop trigger t on meter.readings");

        (await load.WaitForExitAsync()).Expect(0);
        Assert.Equal("2|2|16|0|0", await log.CountsAsync());
    }

    [Fact]
    public async Task Refusal_by_the_ledgers_own_table_gives_the_servers_words()
    {
        await using var log = await ReadingLog.CreateAsync();
        (await log.LoadAsync(log.Write("a.bin", 1))).Expect(0);
        await log.Db.ExecuteAsync("alter sequence ingest.source_entries_id_seq maxvalue 2 restart 2");
        (await log.LoadAsync(log.Write("b.bin", 2))).Expect(0);

        var load = await log.LoadAsync(log.Write("c.bin", 3));

        Assert.Contains("reached maximum value of sequence", load.Expect(2).Error);
    }

    [Fact]
    public async Task Worker_that_loses_a_privilege_stops()
    {
        await using var worker = await TestWorker.CreateAsync();
        var role = $"loader_{Guid.NewGuid():N}";
        var database = worker.Database;
        await database.ExecuteAsync(
            $"create role {role} login password 'secret'; grant create on database {database.Name} to {role}"
        );
        var url = $"postgres://{role}:secret@127.0.0.1:{database.Server.Port}/{database.Name}";
        await worker.FollowAsync(worker.Runner.Start([.. worker.Watching, "--db", url]));
        await worker.WaitForReadinessAsync(System.Net.HttpStatusCode.OK);

        await database.ExecuteAsync($"revoke all on tagged.fix from {role}");
        worker.Drop("a.bin", Workload.Tagged.Generate(50).Bytes);

        Assert.Contains("permission denied for table fix", (await worker.Command.WaitForExitAsync()).Expect(3).Error);
        Assert.Empty(await database.RowsAsync("select from ingest.rejects"));
    }
}
