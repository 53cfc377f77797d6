using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Schema;
using static Ingest.Sinks.Tests.TableRig;

namespace Ingest.Sinks.Tests.Reconciling;

public sealed class OwnTableTests : IAsyncLifetime
{
    private static readonly Column Level = Column("level", ColumnType.SmallInt);
    private static readonly Column Note = Column("note", ColumnType.Text);

    private TableRig _rig = null!;

    public async ValueTask InitializeAsync() => _rig = await CreateAsync();

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    [Fact]
    public async Task Keywords_and_odd_text_stay_text()
    {
        const string Comment = @"It's C:\; drop table x; --";
        _rig.Options = new TableOptions("My \"logs\"; x");

        await _rig.OpenAsync(
            Table(0, "order", TableKind.Record, null, Column("user", ColumnType.Text) with { Comment = Comment })
        );
        await _rig.WriteAsync(["me"]);

        Assert.Equal(
            [$"me|{Comment}"],
            await _rig.Db.RowsAsync("""select o."user", col_description(tableoid, 3) from "My ""logs""; x"."order" o""")
        );
    }

    [Fact]
    public async Task Users_table_with_its_own_order_keys_and_types_takes_rows()
    {
        await _rig.Db.ExecuteAsync(
            """
            create schema logs;
            create domain small as smallint check (value < 100);
            create type mode as enum ('on', 'off');
            create table logs.events (
                id bigint generated always as identity primary key, mode mode, note varchar(10),
                level small, twice int generated always as (level * 2) stored);
            """
        );

        await _rig.OpenAsync(Events(Level, Note, Column("mode", ColumnType.Text)));
        await _rig.WriteAsync([(short)7, "hi", "off"]);

        Assert.Equal(["1|off|hi|7|14|1|0"], await _rig.Db.RowsAsync("select * from logs.events"));
    }

    [Fact]
    public async Task Wider_columns_get_the_same_values()
    {
        await _rig.Db.ExecuteAsync(
            """
            create schema logs;
            create table logs.events (
                a integer, b bigint, c numeric, d numeric(12,2), e double precision, f bigint[], g numeric[]);
            """
        );
        var shorts = ColumnType.SmallInt.ToArray();

        await _rig.OpenAsync(
            Events(
                Column("a", ColumnType.SmallInt),
                Column("b", ColumnType.Integer),
                Column("c", ColumnType.BigInt),
                Column("d", ColumnType.Integer),
                Column("e", ColumnType.Real),
                Column("f", shorts),
                Column("g", shorts)
            )
        );
        await _rig.WriteAsync(
            [
                short.MinValue,
                int.MinValue,
                long.MinValue,
                int.MaxValue,
                -1.5f,
                new short?[] { -1, null, 3 },
                new short?[] { 10_000, 0 },
            ],
            [null, 0, long.MaxValue, 0, float.NaN, Array.Empty<short?>(), null]
        );

        Assert.Equal(
            [
                "-32768|-2147483648|-9223372036854775808|2147483647.00|-1.5|{-1,NULL,3}|{10000,0}",
                "|0|9223372036854775807|0.00|NaN|{}|",
            ],
            await _rig.Db.RowsAsync("select a, b, c, d, e, f, g from logs.events order by _offset")
        );
    }

    [Theory]
    [InlineData("create table logs.events (owner text not null)", "logs.events.owner is NOT NULL with no default")]
    [InlineData("create table logs.events (level smallint generated always as (1) stored)", "is a generated column")]
    [InlineData("create view logs.events as select 1", "logs.events is not a table")]
    [InlineData("create type logs.events as enum ()", "logs.events cannot be created")]
    public async Task Table_that_could_take_no_row_is_reported_before_loading(string definition, string expected)
    {
        await _rig.Db.ExecuteAsync($"create schema logs; {definition}");

        Assert.Contains(
            expected,
            (await Assert.ThrowsAsync<UsageException>(() => _rig.OpenAsync(Events(Level)))).Message
        );
    }

    [Fact]
    public async Task Index_is_made_once_and_not_where_the_user_has_one()
    {
        await _rig.OpenAsync(Events(Level, Note));
        await _rig.Db.ExecuteAsync("create index mine on logs.events (note, level)");
        _rig.Options = _rig.Options with { Indexes = ["note", "events.level, _offset"] };

        await _rig.OpenAsync(Events(Level, Note));
        await _rig.OpenAsync(Events(Level, Note));

        Assert.Equal(
            ["(level, _offset)", "(note, level)"],
            await _rig.Db.RowsAsync(
                @"select substring(indexdef from '\(.*') from pg_indexes where schemaname = 'logs' order by 1"
            )
        );
    }
}
