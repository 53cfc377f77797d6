using Ingest.Tests.EndToEnd.Connecting;

namespace Ingest.Tests.Commands.Query;

/// <summary>Each script starts with an empty table, <c>t</c>, whose rows afterwards show what was committed.</summary>
public sealed class SqlTransactionTests : IAsyncLifetime
{
    private const string Reset = """
        drop schema if exists public cascade; create schema public;
        create table t (n int unique deferrable initially deferred)
        """;

    private TestDatabase _db = null!;

    public async ValueTask InitializeAsync() => _db = await TestDatabase.CreateAsync();

    public ValueTask DisposeAsync() => _db.DisposeAsync();

    [Fact]
    public async Task Scripts_do_what_they_do_in_psql()
    {
        (string Sql, bool Succeeds, string Rows)[] scripts =
        [
            ("lock table t; insert into t values (1)", true, "1"),
            ("set local geqo_effort = 7; insert into t select current_setting('geqo_effort')::int", true, "7"),
            ("declare c cursor for select 1; fetch all from c", true, ""),
            ("create temp table u on commit drop as select 4; insert into t table u", true, "4"),
            ("set transaction read only; insert into t values (1)", false, ""),
            ("insert into t values (1); select 1 / 0", false, ""),
            ("insert into t values (1); insert into t values (1)", false, ""),
            ("insert into t values (1); vacuum t", false, ""),
            ("lock table t", false, ""),
            ("vacuum t; -- the end; really", true, ""),
            ("; /* a; /* nested; */ comment; */ create index concurrently on t (n);;", true, ""),
            ("do $$ begin insert into t values (1); commit; insert into t values (2); rollback; end $$;", true, "1"),
            ("begin; insert into t values (1); commit; insert into t values (2); select 1 / 0", false, "1"),
            ("insert into t values (1); commit; lock table t; insert into t values (2)", true, "1,2"),
            ("insert into t values (1); commit; selec 2", false, ""),
            ("insert into t values (1); begin; insert into t select 2; rollback; insert into t select 3", true, "3"),
            ("insert into t values (1); start transaction; insert into t values (2)", true, ""),
            ("begin isolation level serializable; insert into t values (1); end", true, "1"),
            ("begin; insert into t values (1); commit and chain; insert into t values (2)", true, "1"),
            ("begin; insert into t select 1; savepoint s; insert into t select 2; rollback to s; commit", true, "1"),
            ("""select '\' as ";"; insert into t select length(E'\';''' || $a$;$$;$a$) as b$c$""", true, "7"),
            ("set standard_conforming_strings = on; insert into t select @ -5 -- ';", true, "5"),
            ("create rule r as on update to t do also (notify a; notify b); insert into t values (1)", true, "1"),
            ("insert into t values (1); /* never closed", false, ""),
            ("-- nothing but a comment", true, ""),
        ];
        const string Function = """
            create function f() returns int language sql begin atomic select 1; select case when true then 6 end; end;
            insert into t select f()
            """;
        var hasFunctionBodies = _db.Server.MajorVersion >= 14;
        scripts = [.. scripts, (Function, hasFunctionBodies, hasFunctionBodies ? "6" : "")];

        await using var psql = new CommandRunner { Program = Psql.Program };
        await using var ingest = new CommandRunner(_db.Url);
        foreach (var (sql, succeeds, rows) in scripts)
        {
            var theirs = await TryAsync(() => psql.RunProcessAsync(Psql.Arguments(_db.Url, sql)));
            var ours = await TryAsync(() => ingest.RunAsync("sql", "--no-header", "--", sql));

            Assert.Equal((sql, succeeds, rows), (sql, theirs.Result.ExitCode == 0, theirs.Rows));
            Assert.Equal((sql, succeeds ? 0 : 2, rows), (sql, ours.Result.ExitCode, ours.Rows));
        }
    }

    [Theory]
    [InlineData("insert into t values (1); savepoint s; insert into t values (2); rollback to s", "1", "")]
    [InlineData("insert into t values (1); begin; insert into t values (2); commit", "1,2", "2 rows changed.\n")]
    [InlineData("begin; insert into t values (1); rollback", "", "")]
    [InlineData(
        "begin; insert into t values (1)",
        "",
        "The transaction that BEGIN started has no COMMIT, so it was rolled back.\n"
    )]
    [InlineData(
        "vacuum t; lock t; truncate t",
        "",
        "VACUUM cannot run inside a transaction block, so it runs by itself.\n"
    )]
    [InlineData(
        "do 'begin insert into t values (1); commit; end'; do 'begin insert into t values (2); end'",
        "1,2",
        "A procedure or block ends its transaction, so it runs by itself.\n"
    )]
    public async Task User_hears_what_was_kept(string sql, string rows, string told)
    {
        await using var ingest = new CommandRunner(_db.Url);

        var ours = await TryAsync(() => ingest.RunAsync("sql", sql));

        Assert.Equal((rows, told), (ours.Rows, ours.Result.Expect(0).Error));
    }

    [Fact]
    public async Task Mistake_is_shown_in_its_own_statement()
    {
        await using var ingest = new CommandRunner(_db.Url);

        var result = await ingest.RunAsync("sql", "select 1;\nselect 2, absent");

        Assert.Contains("\n  select 2, absent\n            ^", result.Expect(2).Error);
    }

    private async Task<(CommandResult Result, string Rows)> TryAsync(Func<Task<CommandResult>> run)
    {
        await _db.ExecuteAsync(Reset);
        var result = await run();
        return (result, string.Join(',', await _db.RowsAsync("select n from t order by n")));
    }
}
