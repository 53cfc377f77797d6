using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Statements;
using Ingest.Sinks.Writing;
using static Ingest.Sinks.Tests.TableRig;

namespace Ingest.Sinks.Tests.Reconciling;

public sealed class LayoutChangeTests : IAsyncLifetime
{
    private static readonly Column Level = Column("level", ColumnType.SmallInt);
    private static readonly Column WideLevel = Column("level", ColumnType.BigInt);
    private static readonly Column Note = Column("note", ColumnType.Text);

    private TableRig _rig = null!;

    public async ValueTask InitializeAsync()
    {
        _rig = await CreateAsync();
        await _rig.OpenAsync(Events(Level));
        await _rig.WriteAsync([(short)7]);
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    [Fact]
    public async Task New_field_adds_a_column_and_new_type_adds_a_table()
    {
        await _rig.OpenAsync(Events(Note, Level), Table(1, "alarm", TableKind.Record, null, Note));
        await _rig.WriteAsync(["hi", (short)8]);

        Assert.Equal(["7|", "8|hi"], await _rig.Db.RowsAsync("select level, note from logs.events order by 1"));
        Assert.Equal(["Added the column logs.events.note (text)", "Added the table logs.alarm"], _rig.Notices);
    }

    [Fact]
    public async Task Earlier_layout_still_loads_after_a_later_one_added_and_widened()
    {
        await _rig.OpenAsync(Events(WideLevel, Note));
        await _rig.WriteAsync([5_000_000_000, "new"]);

        await _rig.OpenAsync(Events(Level));
        await _rig.WriteAsync([(short)-8]);

        Assert.Equal(["level bigint", "note text"], await _rig.ColumnsAsync());
        Assert.Equal(
            ["-8|", "7|", "5000000000|new"],
            await _rig.Db.RowsAsync("select level, note from logs.events order by 1")
        );
    }

    [Fact]
    public async Task Indexes_views_and_extra_columns_survive_a_widening()
    {
        await _rig.Db.ExecuteAsync(
            """
            create index by_level on logs.events (level);
            alter table logs.events add seen text default 'yes';
            create view "High ones" with (security_barrier) as select level, seen from logs.events where level > 5;
            create view top as select max(level) from "High ones";
            comment on view top is 'It''s the top';
            comment on column "High ones".seen is 'Seen?';
            grant select on top to public;
            """
        );

        await _rig.OpenAsync(Events(WideLevel));
        await _rig.WriteAsync([5_000_000_000]);

        Assert.Equal(["7|yes", "5000000000|yes"], await _rig.Db.RowsAsync("""select * from "High ones" order by 1"""));
        Assert.Equal(
            ["5000000000|logs.by_level|It's the top|Seen?|t|{security_barrier=true}"],
            await _rig.Db.RowsAsync(
                """
                select max, 'logs.by_level'::regclass, obj_description('top'::regclass), col_description(oid, 2),
                       has_table_privilege('public', 'top', 'select'), reloptions
                from top, pg_class where relname = 'High ones'
                """
            )
        );
    }

    [Theory]
    [InlineData(
        "create materialized view summary as select max(level) from logs.events",
        "public.summary depends on it"
    )]
    [InlineData(
        "create function half(smallint) returns int language sql as 'select $1 / 2'; "
            + "create view v as select half(level) from logs.events",
        "half(bigint) does not exist"
    )]
    [InlineData(
        "create view v as select level from logs.events; alter default privileges grant select on tables to public",
        "same privileges"
    )]
    public async Task Widening_that_is_blocked_changes_nothing_and_gives_the_statement(string obstacle, string expected)
    {
        await _rig.Db.ExecuteAsync(obstacle);

        var mistake = await Assert.ThrowsAsync<UsageException>(() => _rig.OpenAsync(Events(WideLevel, Note)));

        Assert.Contains(expected, mistake.Message);
        Assert.Contains("""ALTER TABLE "logs"."events" ALTER "level" TYPE bigint""", mistake.Message);
        Assert.Equal(["level smallint"], await _rig.ColumnsAsync());
    }

    [Fact]
    public async Task Changed_type_stops_with_the_difference_and_a_way_out_that_works()
    {
        var changed = Events(Column("level", ColumnType.Real), Note);

        var mistake = await Assert.ThrowsAsync<UsageException>(() => _rig.OpenAsync(changed));
        Assert.Contains("logs.events.level is smallint, and the layout needs real", mistake.Message);
        Assert.Equal(["level smallint"], await _rig.ColumnsAsync());

        await _rig.Db.ExecuteAsync(StatementIn(mistake));
        await _rig.OpenAsync(changed);
        Assert.Equal(["old_level smallint", "level real", "note text"], await _rig.ColumnsAsync());
    }

    [Fact]
    public async Task Removed_field_stops_with_a_way_out_that_works()
    {
        var mistake = await Assert.ThrowsAsync<UsageException>(() => _rig.OpenAsync(Events(Note)));
        Assert.Contains("logs.events.level is no longer in the layout", mistake.Message);

        await _rig.Db.ExecuteAsync(StatementIn(mistake));
        await _rig.OpenAsync(Events(Note));
        Assert.Equal(["old_level smallint", "note text"], await _rig.ColumnsAsync());
    }

    [Fact]
    public async Task Renamed_field_goes_on_in_its_renamed_column()
    {
        await _rig.Db.ExecuteAsync("alter table logs.events rename level to severity");

        await _rig.OpenAsync(Events(Column("severity", ColumnType.SmallInt)));
        await _rig.WriteAsync([(short)8]);

        Assert.Equal(["7", "8"], await _rig.Db.RowsAsync("select severity from logs.events order by 1"));
    }

    [Fact]
    public async Task New_field_that_collides_never_takes_over_a_column()
    {
        // The mapping, which knows nothing of stored tables, has given the name to the newcomer.
        var collided = Events(
            Column("level", ColumnType.SmallInt, path: "body.level"),
            Column("level_2", ColumnType.SmallInt, path: "level")
        );

        for (var start = 0; start < 2; start++)
        {
            await _rig.OpenAsync(collided);
            await _rig.WriteAsync([(short)100, (short)8]);
        }

        Assert.Equal(["level smallint", "level_spare smallint"], await _rig.ColumnsAsync());
        Assert.Equal(
            ["7|", "8|100", "8|100"],
            await _rig.Db.RowsAsync("select level, level_spare from logs.events order by 1")
        );
    }

    [Fact]
    public async Task New_field_leaves_alone_a_column_that_holds_the_users_values()
    {
        await _rig.Db.ExecuteAsync("alter table logs.events add note text; update logs.events set note = 'mine'");

        for (var start = 0; start < 2; start++)
        {
            await _rig.OpenAsync(Events(Level, Note));
            await _rig.WriteAsync([(short)8, "decoded"]);
        }

        Assert.Equal(
            ["mine|", "|decoded", "|decoded"],
            await _rig.Db.RowsAsync("select note, note_spare from logs.events order by level")
        );
    }

    [Fact]
    public async Task New_field_fills_an_empty_column_that_was_added_for_it()
    {
        await _rig.Db.ExecuteAsync("alter table logs.events add note text");

        await _rig.OpenAsync(Events(Level, Note));

        Assert.Equal(["level smallint", "note text"], await _rig.ColumnsAsync());
    }

    [Fact]
    public async Task Files_and_topics_share_a_table()
    {
        await _rig.OpenAsync(Events(Column("_position", ColumnType.Integer), Level, Column("_key", ColumnType.Bytea)));
        await _rig.WriteAsync([4, (short)8, "k"]);
        await _rig.OpenAsync(Events(Level));
        await _rig.WriteAsync([(short)9]);

        Assert.Equal(
            ["7||", @"8|4|\x6b", "9||"],
            await _rig.Db.RowsAsync("select level, _position, _key from logs.events order by 1")
        );
    }

    [Fact]
    public async Task Table_widened_under_a_running_writer_gets_the_right_values()
    {
        await _rig.Db.ExecuteAsync("alter table logs.events alter level type numeric");

        await _rig.WriteAsync([(short)8]);

        Assert.Equal(["7", "8"], await _rig.Db.RowsAsync("select level from logs.events order by 1"));
    }

    [Fact]
    public async Task Table_altered_while_a_writer_waits_for_it_gets_no_misread_bytes()
    {
        await _rig.OpenAsync(Events(WideLevel));
        await using var other = await _rig.Db.Database.ConnectAsync(default);
        await using var alteration = await other.BeginTransactionAsync();
        await Sql.ExecuteAsync(other, "alter table logs.events alter level type double precision", [], default);

        var write = _rig.WriteAsync([8L]);
        await Eventually.HoldsAsync(
            () =>
                _rig.Db.ScalarAsync<bool>(
                    "select exists (select from pg_locks where not granted and relation = 'logs.events'::regclass)"
                ),
            () => "the writer to wait"
        );
        await alteration.CommitAsync();

        Assert.Contains(
            "is double precision, and the layout needs bigint",
            (await Assert.ThrowsAsync<UsageException>(() => write)).Message
        );
        Assert.Equal(["7"], await _rig.Db.RowsAsync("select level from logs.events"));
    }

    [Theory]
    [InlineData("drop table logs.events", "logs.events was dropped.")]
    [InlineData("drop schema logs cascade", "logs.events was dropped.")]
    [InlineData(
        "create table logs.fresh (like logs.events); drop table logs.events; alter table logs.fresh rename to events",
        "was dropped and made again empty"
    )]
    [InlineData("truncate logs.events", "its tables are empty")]
    public async Task Rows_that_are_gone_while_the_ledger_counts_them_stop_the_load(string removal, string expected)
    {
        await _rig.Db.ExecuteAsync(removal);

        var mistake = await Assert.ThrowsAsync<UsageException>(() => _rig.OpenAsync(Events(Level)));
        Assert.Contains(expected, mistake.Message);
        Assert.Contains("ingest forget --schema logs", mistake.Message);

        _rig.Options = _rig.Options with { AllowsEmptiedTables = true };
        await _rig.OpenAsync(Events(Level));
        await _rig.WriteAsync([(short)8]);
        Assert.Equal(["8"], await _rig.Db.RowsAsync("select level from logs.events"));
    }

    [Fact]
    public async Task Table_dropped_under_a_running_writer_stops_it()
    {
        await _rig.Db.ExecuteAsync("drop table logs.events");

        Assert.Contains(
            "was dropped",
            (await Assert.ThrowsAsync<UsageException>(() => _rig.WriteAsync([(short)8]))).Message
        );
    }

    [Fact]
    public async Task Workers_that_start_together_make_each_change_once()
    {
        Table[] tables = [Events(WideLevel, Note), Table(1, "alarm", TableKind.Record, null, Note)];
        var notices = new System.Collections.Concurrent.ConcurrentBag<string>();

        await Task.WhenAll(
            Enumerable
                .Range(0, 6)
                .Select(_ =>
                    TableSet.OpenAsync(
                        _rig.Db.Database,
                        _rig.Options with
                        {
                            Notify = notices.Add,
                        },
                        CatalogOf(tables),
                        default
                    )
                )
        );

        Assert.Equal(
            [
                "Added the column logs.events.note (text)",
                "Added the table logs.alarm",
                "Widened logs.events.level from smallint to bigint",
            ],
            notices.Order()
        );
    }

    private static string StatementIn(UsageException mistake) =>
        mistake.Message[mistake.Message.IndexOf("ALTER TABLE")..].Split('\n')[0];
}
