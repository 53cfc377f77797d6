using System.Text;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Planning;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;

namespace Ingest.Sinks.Tests.Mapping.Drafting;

public sealed class TableMapperTests
{
    private const string Records = "seq: [{id: items, type: item, repeat: eos}]\n";

    [Theory]
    [InlineData("[{id: a, type: t, repeat: expr, repeat-expr: 1, -records: true}, {id: b, type: t, repeat: eos}]", "a")]
    [InlineData("[{id: a, type: t, repeat: expr, repeat-expr: 1}, {id: b, type: u2, repeat: eos}]", "b")]
    [InlineData(
        "[{id: a, type: t, repeat: expr, repeat-expr: 1}, {id: b, type: t, repeat: expr, repeat-expr: 1}, "
            + "{id: c, type: u1, repeat: expr, repeat-expr: 1}]",
        "b"
    )]
    [InlineData("[{id: a, type: t, repeat: eos, -records: false}]", "log")]
    [InlineData("[{id: a, type: b1, repeat: eos}]", "log")]
    [InlineData("[{id: a, type: t}]", "log")]
    public void Record_stream_is_the_marked_field_else_the_one_to_the_end_else_the_last_of_a_user_type(
        string seq,
        string table
    )
    {
        var plan = Loaded.PlanOf("types: {t: {seq: [{id: x, type: u1}]}}\nseq: " + seq);

        Assert.Equal(table, plan.Tables.Single(found => found.Kind == TableKind.Record).Name);
    }

    [Fact]
    public void Integers_take_the_smallest_type_for_their_range_and_computed_ones_at_least_bigint() =>
        AssertTables(
            Records
                + """
                types:
                  item:
                    seq:
                      - {id: a, type: u1}
                      - {id: b, type: s2}
                      - {id: c, type: u2}
                      - {id: d, type: u4}
                      - {id: e, type: u8}
                      - {id: f, type: b1}
                      - {id: g, type: b31}
                      - {id: h, type: vlq_base128_le}
                    instances:
                      small: {value: a + 1}
                      masked: {value: e & 0xff}
                      large: {value: d * d}
                      huge: {value: e * 1000}
                """,
            "items: a smallint, b smallint, c integer, d bigint, e numeric(20,0), f boolean, g integer, "
                + "h numeric(20,0), small bigint, masked bigint, large numeric(20,0), huge numeric"
        );

    [Fact]
    public void Constants_checksums_and_lengths_that_only_size_are_no_columns() =>
        AssertTables(
            Records
                + """
                types:
                  item:
                    seq:
                      - {id: magic, contents: [1]}
                      - {id: len_name, type: u1}
                      - {id: num_tags, type: u1}
                      - {id: len_used, type: u1}
                      - {id: len_kept, type: u1, -column: kept}
                      - {size: len_used + len_kept}
                      - {id: name, type: str, size: len_name}
                      - {id: tags, type: u1, repeat: expr, repeat-expr: num_tags}
                      - {id: hidden, type: u1, -column: false}
                      - {id: sum, type: u1, -checksum: {algorithm: sum8}}
                    instances: {is_long: {value: len_used > 9}}
                """,
            "items: len_used smallint, kept smallint, name text, tags smallint[], is_long boolean"
        );

    [Fact]
    public void Each_case_of_the_record_gets_a_table_and_only_colliding_fields_a_prefix() =>
        AssertTables(
            Records
                + """
                types:
                  item: {seq: [{id: frame, size: 8, type: frame}]}
                  frame:
                    seq:
                      - {id: kind, type: u1}
                      - {id: body, size: 4, type: {switch-on: kind, cases: {1: fix, 2: fix, 3: note}}}
                  fix: {seq: [{id: x, type: u1}, {id: frame_kind, type: u1}]}
                  note: {seq: [{id: words, type: word, repeat: eos}]}
                  word: {seq: [{id: w, type: u1}]}
                """,
            "fix: frame_kind smallint, x smallint, frame_body_frame_kind smallint",
            "note: frame_kind smallint",
            "note_words: _index integer, w smallint",
            "items: frame_kind smallint, frame_body bytea, _raw bytea"
        );

    [Fact]
    public void Repeats_and_further_switches_are_child_tables_with_their_ancestors_indexes()
    {
        var loaded = new Loaded(
            Records
                + """
                types:
                  item: {seq: [{id: n, type: u1}, {id: groups, type: group, repeat: expr, repeat-expr: n}]}
                  group:
                    seq:
                      - {id: kind, type: u1}
                      - {id: points, type: point, repeat: expr, repeat-expr: 2}
                      - {id: extra, size: 1, type: {switch-on: kind, cases: {1: point}}}
                  point: {seq: [{id: x, type: u1}]}
                """,
            "00  02 01 0a 0b 0c  09 14 15 16"
        );

        Assert.Equal(
            [
                "items: n smallint",
                "items_groups: _index integer, kind smallint, extra bytea",
                "items_groups_points: _groups_index integer, _index integer, x smallint",
                "items_groups_extra_point: _groups_index integer, x smallint",
            ],
            Describe(loaded.Plan)
        );
        Assert.Equal(["1 0 1 NULL", "1 1 9 16"], loaded.Rows("items_groups"));
        Assert.Equal(["1 0 0 10", "1 0 1 11", "1 1 0 20", "1 1 1 21"], loaded.Rows("items_groups_points"));
        Assert.Equal(["1 0 12"], loaded.Rows("items_groups_extra_point"));
    }

    [Fact]
    public void Switch_between_scalars_is_one_column_of_the_widest_type()
    {
        var loaded = new Loaded(
            Records
                + """
                types:
                  item:
                    seq:
                      - {id: kind, type: u1, -column: false}
                      - {id: count, type: {switch-on: kind, cases: {0: s1, 1: u4}}}
                      - {id: level, size: 4, type: {switch-on: kind, cases: {0: u4, 1: f4}}}
                """,
            "00 ff 00000007  01 ffffffff 3fc00000  02 01020304"
        );

        Assert.Equal(["items: count bigint, level double precision, level_bytes bytea"], Describe(loaded.Plan));
        Assert.Equal(["0 -1 7 NULL", "6 4294967295 1.5 NULL", "15 NULL NULL 01020304"], loaded.Rows("items"));
    }

    [Fact]
    public void Recursive_type_is_jsonb()
    {
        var loaded = new Loaded(
            Records
                + "types: {item: {seq: [{id: tree, type: tree}]}, tree: {seq: [{id: n, type: u1}, "
                + "{id: kids, type: tree, repeat: expr, repeat-expr: n}]}}",
            "01 00"
        );

        Assert.Equal(["""0 {"n":1,"kids":[{"n":0,"kids":[]}]}"""], loaded.Rows("items"));
        Assert.Contains("'tree'", loaded.Plan.InterpreterReason);
    }

    [Fact]
    public void Child_tables_below_the_fourth_level_are_jsonb()
    {
        var levels = Enumerable
            .Range(0, 6)
            .Select(level => $"t{level}: {{seq: [{{id: k, type: t{level + 1}, repeat: expr, repeat-expr: 1}}]}}");
        var plan = Loaded.PlanOf(
            $"seq: [{{id: r, type: t0, repeat: eos}}]\n"
                + $"types: {{{string.Join(", ", levels)}, t6: {{seq: [{{id: x, type: u1}}]}}}}"
        );

        Assert.Equal(5, plan.Tables.Count);
        Assert.EndsWith("k jsonb", Describe(plan)[^1]);
    }

    [Fact]
    public void Only_names_that_PostgreSQL_would_refuse_cut_or_confuse_are_changed()
    {
        var stem = new string('a', 63);
        var plan = Loaded.PlanOf(
            $$"""
            seq: [{id: version, type: u1}, {id: header, type: item, repeat: eos}]
            types:
              item:
                seq:
                  - {id: order, type: u1}
                  - {id: xmin, type: u1}
                  - {id: tv, type: tv}
                  - {id: tv_sec, type: u1}
                  - {id: {{stem}}1, type: u1}
                  - {id: {{stem}}2, type: u1}
              tv: {seq: [{id: sec, type: u1}]}
            """
        );
        var names = plan.Tables[1].Columns.Skip(2).Select(column => column.Name).ToList();

        Assert.Matches("^header_[0-9a-f]{6}$", plan.Tables[1].Name);
        Assert.Equal(["order", "xmin_", "tv_sec"], names[..3]);
        Assert.Matches("^tv_sec_[0-9a-f]{6}$", names[3]);
        Assert.Distinct(names);
        Assert.All(names, name => Assert.InRange(Encoding.UTF8.GetByteCount(name), 1, 63));
    }

    [Fact]
    public void Too_wide_a_record_stores_its_nested_types_as_jsonb_or_is_refused_with_a_remedy()
    {
        static string Fields(int count, string type) =>
            string.Join(", ", Enumerable.Range(0, count).Select(index => $"{{id: f{index}, type: {type}}}"));
        var nested = Loaded.PlanOf(
            Records + $"types: {{item: {{seq: [{Fields(40, "part")}]}}, part: {{seq: [{Fields(40, "s8")}]}}}}"
        );
        var refusal = Assert.Throws<DiagnosticException>(() =>
            Loaded.PlanOf(Records + $"types: {{item: {{seq: [{Fields(1100, "s8")}]}}}}")
        );

        Assert.Equal(40, nested.Tables.Single().Columns.Count(column => column.Type.Sql == "jsonb"));
        Assert.Contains("layout.ksy:2:", refusal.Message);
        Assert.Contains("-column: false", refusal.Message);
    }

    [Theory]
    [InlineData("{id: x, type: u1}")]
    [InlineData("{size: 1}")]
    public void Types_that_double_at_every_level_are_mapped_without_visiting_every_path(string leaf)
    {
        var levels = Enumerable
            .Range(0, 40)
            .Select(level => $"t{level}: {{seq: [{{id: a, type: t{level + 1}}}, {{id: b, type: t{level + 1}}}]}}");
        var plan = Loaded.PlanOf(
            $"seq: [{{id: r, type: t0, repeat: eos}}]\ntypes: {{{string.Join(", ", levels)}, t40: {{seq: [{leaf}]}}}}"
        );

        Assert.Contains(plan.Tables.Single().Columns, column => column.Type.Sql == "jsonb");
    }

    [Fact]
    public void Secret_parameter_and_what_is_computed_from_it_are_never_columns() =>
        AssertTables(
            "params: [{id: key, type: u1, -secret: true}]\n"
                + Records
                + "types: {item: {seq: [{id: x, type: u1}], instances: {copy: {value: _root.key}, "
                + "next: {value: copy + 1}}}}",
            "items: x smallint"
        );

    [Fact]
    public void Instance_that_rests_on_an_absent_field_is_null_but_one_that_fails_rejects_its_record()
    {
        var loaded = new Loaded(
            Records
                + "types: {item: {seq: [{id: has, type: u1}, {id: n, type: u1, if: has != 0}], "
                + "instances: {share: {value: 100 / n}}}}",
            "0104 00 0100"
        );

        Assert.Equal(["0 1 4 25", "2 0 NULL NULL"], loaded.Rows("items"));
        Assert.Contains("divides by zero", Assert.Single(loaded.Rejects).Reason);
    }

    [Fact]
    public void Bare_type_gives_the_same_table_and_is_refused_if_it_uses_the_header()
    {
        const string layout = """
            seq: [{id: width, type: u1}, {id: items, type: item, repeat: eos}]
            types:
              item: {seq: [{id: x, type: u1}]}
              sized: {seq: [{id: x, size: _root.width}]}
              other: {seq: [{id: y, type: u2}]}
            """;

        Assert.Equal(["0 5", "1 6"], new Loaded(layout, "05 06", new ReadOptions { BareType = "item" }).Rows("items"));
        Assert.Equal(["other: y integer"], Describe(Loaded.PlanOf(layout, new ReadOptions { BareType = "other" })));
        Assert.Contains("'width'", RefusalOfBareType(layout, "sized"));
        Assert.Contains("Did you mean 'item'", RefusalOfBareType(layout, "itme"));
    }

    [Fact]
    public void Bare_type_that_uses_the_type_around_it_is_refused()
    {
        const string types = """
            types:
              item: {seq: [{id: n, type: u1}, {id: body, type: body}]}
              body: {seq: [{id: x, size: _parent.n}]}
            """;

        Assert.Contains("'n'", RefusalOfBareType(Records + types, "body"));
    }

    private static string RefusalOfBareType(string layout, string type) =>
        Assert.Throws<UsageException>(() => Loaded.PlanOf(layout, new ReadOptions { BareType = type })).Message;

    private static void AssertTables(string layout, params string[] tables) =>
        Assert.Equal(tables, Describe(Loaded.PlanOf(layout)));

    private static List<string> Describe(TablePlan plan) => [.. plan.Tables.Select(Describe)];

    private static string Describe(Table table)
    {
        var columns = table.Columns.Skip(2).Select(column => $"{column.Name} {column.Type}");
        return $"{table.Name}: " + string.Join(", ", columns);
    }
}
