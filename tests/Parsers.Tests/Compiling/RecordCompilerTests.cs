using Ingest.Parsers.Planning;

namespace Ingest.Parsers.Tests.Compiling;

public sealed class RecordCompilerTests
{
    private const string Fields = """
        seq:
          - {id: big, type: u8, -column: false}
          - {id: minus, type: s2, -column: false}
          - {id: word, type: str, size: 4, -column: false}
          - {id: list, type: s1, repeat: expr, repeat-expr: 3, -column: false}
          - {id: names, type: strz, repeat: expr, repeat-expr: 2, -column: false}
          - {id: varint, type: vlq_base128_le, -column: false}
        """;

    private const string OrderedType =
        "ordered: {meta: {endian: {switch-on: _parent.order, cases: {0: be, 1: le}}}, seq: [{id: n, type: u2}]}";

    [Theory]
    [InlineData("big + 1", "18446744073709551616")]
    [InlineData("big - big / 2", "9223372036854775808")]
    [InlineData("big >> 60", "15")]
    [InlineData("big > minus", "true")]
    [InlineData("minus / 2", "-4")]
    [InlineData("minus % 3", "2")]
    [InlineData("~minus", "6")]
    [InlineData("(1 << list[2] * 10) >> 88", "4")]
    [InlineData("(minus * 0.5).to_i", "-3")]
    [InlineData("word.length", "3")]
    [InlineData("word.reverse + minus.to_s", "é21-7")]
    [InlineData("word.substring(0, 2).to_i(16)", "18")]
    [InlineData("list.min * list.max", "-18")]
    [InlineData("names.last + names[0]", "bca")]
    [InlineData("'[10, 20, 30][list.first]'", "20")]
    [InlineData("varint.value + varint.len", "302")]
    [InlineData("_root.gains[list.first] * _root.info.scale", "12")]
    [InlineData("_root.info.name == \"ok\"", "true")]
    [InlineData("_io.pos", "30")]
    public void Expression_compiles_to_the_exact_value(string expression, string expected)
    {
        var loaded = new Loaded(
            $$"""
            seq:
              - {id: gains, type: u1, repeat: expr, repeat-expr: 2}
              - {id: info, type: info}
              - {id: items, type: item, repeat: eos}
            types:
              info: {seq: [{id: scale, type: u2}, {id: name, type: str, size: 2}]}
              item:
                {{Fields.Replace("\n", "\n    ")}}
                instances:
                  result:
                    value: {{expression}}
            """,
            "02 04 0003 6f6b  ffffffffffffffff fff9 3132c3a9 01fe09 6100626300 ac02"
        );

        Assert.Null(loaded.Plan.InterpreterReason);
        Assert.Equal([$"6 {expected}"], loaded.Rows("items"));
    }

    [Theory]
    [InlineData(
        "seq: [{id: f, type: b1}, {id: x, type: b3, if: f}, {id: y, type: b4}, {size: 0}, {id: z, type: u1}]",
        "d7 01  38 02",
        "0 true 5 7 1|2 false NULL 7 2"
    )]
    [InlineData(
        "seq: [{id: a, type: b3le}, {id: b, type: b64le}, {id: c, type: b5le}]",
        "0d 00000000000000 14",
        "0 5 9223372036854775809 2"
    )]
    [InlineData(
        "seq: [{id: s, type: strz, size: 3}, {id: n, type: u1}]",
        "616263 01  610063 02  0000ff 03  c3a900 04",
        "0 abc 1|4 a 2|8  3|12 é 4"
    )]
    [InlineData("seq: [{id: u, size: 2, type: union}]", "ff41", "0 65345 NULL 255")]
    [InlineData("seq: [{id: order, type: u1}, {id: v, type: ordered}]", "00 0102  01 0102", "0 0 258|3 1 513")]
    [InlineData(
        "seq: [{size: 0, if: start < 0}, {id: x, type: u2}]\n    instances: {start: {value: _io.pos}}",
        "0001 0002",
        "0 1 0|2 2 2"
    )]
    [InlineData("seq: [{id: x, type: u1}, {id: end, contents: [10], if: not _io.eof}]", "01 0a 02", "0 1|2 2")]
    [InlineData(
        "seq: [{contents: [0x7e]}, {id: x, terminator: 0x7e, consume: false, eos-error: false}]",
        "7e 01 7e 0203",
        "0 01|2 0203"
    )]
    public void Construct_compiles_and_stores_what_the_language_says(string item, string hex, string rows)
    {
        // It is valid only where its parent has the field 'order'.
        var orderedType = item.Contains("ordered") ? OrderedType : "";
        var loaded = new Loaded(
            $$"""
            seq: [{id: items, type: item, repeat: eos}]
            types:
              item:
                {{item}}
              union:
                instances:
                  n: {pos: 0, type: u2}
                  text: {pos: 0, type: str, size: 2, -lenient: true}
                  high: {pos: 0, type: u1}
              {{orderedType}}
            """,
            hex
        );

        Assert.Null(loaded.Plan.InterpreterReason);
        Assert.Equal(rows.Split('|'), loaded.Rows("items"));
    }

    [Theory]
    [InlineData("1 - -f")]
    [InlineData("-f + 1")]
    [InlineData("-f * -2")]
    public void Computed_NaN_has_the_same_bytes_in_both_decoders(string expression)
    {
        var loaded = new Loaded(
            $$"""
            seq: [{id: items, type: item, repeat: eos}]
            types:
              item:
                seq: [{id: f, type: f8}]
                instances:
                  result: {value: '{{expression}}'}
            """,
            "7ff8000000000000"
        );

        Assert.Equal(["0 NaN NaN"], loaded.Rows("items"));
    }

    [Fact]
    public void Bad_record_leaves_none_of_the_child_rows_that_it_had_written()
    {
        var loaded = new Loaded(
            """
            seq: [{id: items, type: item, repeat: eos}]
            types:
              item: {seq: [{id: parts, type: part, repeat: expr, repeat-expr: 2}]}
              part: {seq: [{id: text, type: str, size: 1}]}
            """,
            "6162 63ff 6465"
        );

        Assert.Equal(["0 0 a", "0 1 b", "4 0 d", "4 1 e"], loaded.Rows("items_parts"));
        var reject = Assert.Single(loaded.Rejects);
        Assert.Equal("items[1].parts[1].text", reject.Field);
        Assert.Equal(1, reject.FieldOffset);
    }

    [Fact]
    public void Checksum_that_stands_before_its_data_is_compiled_and_verified()
    {
        var loaded = new Loaded(
            """
            seq: [{id: items, type: item, repeat: eos}]
            types:
              item:
                seq:
                  - {id: sum, type: u1, -checksum: {algorithm: sum8, from: a, to: b}}
                  - {id: a, type: u1}
                  - {id: b, type: u1}
            """,
            "030102 040102 050203"
        );

        Assert.Null(loaded.Plan.InterpreterReason);
        Assert.Equal(["0 1 2", "6 2 3"], loaded.Rows("items"));
        Assert.Equal("items[1].sum", Assert.Single(loaded.Rejects).Field);
    }

    [Fact]
    public void Refusal_names_the_field_that_causes_it()
    {
        var plan = Loaded.PlanOf(
            """
            seq: [{id: items, type: item, repeat: eos}]
            types:
              item:
                seq:
                  - {id: plain, type: u1}
                  - {id: nested, type: tree}
              tree:
                seq:
                  - {id: has_more, type: u1}
                  - {id: branch, type: tree, if: has_more != 0}
            """
        );

        Assert.Matches("^field 'branch' .* has the type 'tree', which contains itself$", plan.InterpreterReason);
    }

    [Fact]
    public void Setting_forces_the_interpreter()
    {
        var options = new ReadOptions { ForcesInterpreter = true };

        var plan = Loaded.PlanOf("seq: [{id: x, type: u1, repeat: eos}]", options);

        Assert.NotNull(plan.InterpreterReason);
    }
}
