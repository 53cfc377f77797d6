using Ingest.Formats.Layouts;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Tests.Language;

public sealed class LayoutReaderTests
{
    [Theory]
    [InlineData("{id: a, type: s2be}, {id: b, type: u2}", "fffe 0100", "{'a':-2,'b':1}")]
    [InlineData("{id: a, type: f4be}, {id: b, type: f8}", "3fc00000 000000000000f0bf", "{'a':1.5,'b':-1}")]
    [InlineData(
        "{id: a, type: b1}, {id: b, type: b3}, {id: c, type: u1}, {id: d, type: b3le}",
        "d0 07 0e",
        "{'a':true,'b':5,'c':7,'d':6}"
    )]
    [InlineData("{id: a, contents: [AB, 0, -1, '0x10', '1.5']}", "4142 00 ff 10 312e35", "{'a':'414200ff10312e35'}")]
    [InlineData(
        "{id: a, terminator: 0, include: true}, {id: b, terminator: 9, consume: false}, {id: c, size-eos: true}",
        "0100 0209",
        "{'a':'0100','b':'02','c':'09'}"
    )]
    [InlineData(
        "{id: a, size: 4, pad-right: 0x20}, {id: b, terminator: 0, eos-error: no}",
        "41204120 42",
        "{'a':'412041','b':'42'}"
    )]
    [InlineData("{id: a, size: 3, terminator: 0, pad-right: 0, include: true}", "410000", "{'a':'4100'}")]
    [InlineData("{id: a, type: strz, encoding: UTF-16BE}, {id: b, type: u1}", "0100 0041 0000 07", "{'a':'ĀA','b':7}")]
    [InlineData("{id: a, size: _index + 1, repeat: expr, repeat-expr: 2}", "01 0203", "{'a':['01','0203']}")]
    [InlineData(
        "{id: a, type: u1, repeat: until, repeat-until: _ == 0}, {id: b, type: u1, repeat: eos}",
        "05 00 0607",
        "{'a':[5,0],'b':[6,7]}"
    )]
    [InlineData("{id: a, type: u1}, {id: b, type: u1, if: a > 1}, {type: u1}", "01 02", "{'a':1,'b':null}")]
    [InlineData("{id: a, type: {switch-on: 2, cases: {_: u1, 2: u2}}}", "0001", "{'a':256}")]
    [InlineData("{id: a, type: {switch-on: 3, cases: {2: u2}}}", "0001", "{'a':null}")]
    [InlineData("{id: a, size: 2, type: {switch-on: 3, cases: {2: u2}}}", "0001", "{'a':'0001'}")]
    [InlineData(
        "{id: a, size: 2, process: 'xor([1, 2])'}, {id: b, size: 1, process: rol(4)}",
        "0000 12",
        "{'a':'0102','b':'21'}"
    )]
    [InlineData(
        "{id: on, type: u1}, {id: no, type: u1}, {id: y, size: on + no}",
        "01 00 aa",
        "{'on':1,'no':0,'y':'aa'}"
    )]
    public void Field_is_read_as_its_keys_say(string fields, string hex, string expected) =>
        Assert.Equal(expected, Decoded.Json($"seq: [{fields}]", hex));

    [Theory]
    [InlineData("5", "05", "06", "equal to 5")]
    [InlineData("{min: 2, max: 4}", "02", "01", "at least 2")]
    [InlineData("{min: 2, max: 4}", "04", "05", "at most 4")]
    [InlineData("{any-of: [1, 3, 0x10]}", "10", "02", "one of 1, 3, 0x10")]
    [InlineData("{expr: _ % 2 == 0}", "08", "09", "such that _ % 2 == 0")]
    [InlineData("{in-enum: true}, enum: e", "01", "02", "a value of enum 'e'")]
    public void Valid_passes_one_value_and_words_what_the_other_lacks(
        string rule,
        string good,
        string bad,
        string expected
    )
    {
        var layout = $"seq: [{{id: a, type: u1, repeat: eos, valid: {rule}}}]\nenums: {{e: {{1: one}}}}";

        Assert.Equal("2", Decoded.Json(layout, good + good, "a.size"));
        Assert.Contains(
            $"'a[1]' at byte 1: expected {expected}, found",
            Assert.Throws<DataException>(() => Decoded.Json(layout, good + bad)).Message
        );
    }

    [Theory]
    [InlineData("u4be, valid: {any-of: [0xa1b2c3d4, 0xd4c3b2a1]}", "found 0x0a0d0d0a")]
    [InlineData("b12, valid: {max: 0x7f}", "found 0xa0")]
    [InlineData("u1, valid: 9", "found 10")]
    public void Invalid_number_is_shown_in_the_base_of_its_rule(string keys, string expected) =>
        Assert.EndsWith(
            expected,
            Assert.Throws<DataException>(() => Decoded.Json($"seq: [{{id: a, type: {keys}}}]", "0a0d0d0a")).Message
        );

    [Fact]
    public void Unit_that_is_no_time_is_taken_for_another_tools_key()
    {
        var layout = Decoded.Layout("seq: [{id: a, type: u1, -unit: mm}]");

        Assert.Contains("'-unit' is ignored", Assert.Single(layout.Warnings).Message);
        Assert.Null(layout.Root.Fields[0].Conversion.Unit);
    }

    [Theory]
    [InlineData("49 0100 0100", "{'inner':{'a':1},'fixed':{'a':256}}")]
    [InlineData("4d 0100 0100", "{'inner':{'a':256},'fixed':{'a':256}}")]
    public void Calculated_byte_order_reaches_nested_types_that_state_none(string hex, string expected) =>
        Assert.Equal(
            expected,
            Decoded.Json(
                """
                seq: [{id: mark, size: 1}, {id: body, type: body}]
                types:
                  body:
                    meta:
                      endian: {switch-on: _parent.mark, cases: {'[0x49]': le, _: be}}
                    seq: [{id: inner, type: inner}, {id: fixed, type: fixed}]
                    types:
                      inner: {seq: [{id: a, type: u2}]}
                      fixed: {meta: {endian: be}, seq: [{id: a, type: u2}]}
                """,
                hex,
                "body"
            )
        );

    [Fact]
    public void Parameters_take_values_of_every_type() =>
        Assert.Equal(
            "[1,2,2,1,1,3,9,9,1000]",
            Decoded.Json(
                """
                seq:
                  - {id: first, type: u1}
                  - id: a
                    type: taker(1, 2.5, true, e::one, 'x', [1, 2, 3], _root, [_root], _io, 1000)
                types:
                  taker:
                    params:
                      - {id: integer, type: u4}
                      - {id: real, type: f4}
                      - {id: flag, type: bool}
                      - {id: label, type: u1, enum: e}
                      - {id: text, type: str}
                      - {id: raw}
                      - {id: node, type: t}
                      - {id: nodes, type: 'struct[]'}
                      - {id: stream, type: io}
                      - {id: anything, type: any}
                    instances:
                      all:
                        value: '[integer, real.to_i, flag.to_i + stream.size, label.to_i, text.length,
                          raw.size, node.first, nodes[0].as<t>.first, anything.as<u2>]'
                enums: {e: {1: one}}
                """,
                "09",
                "a.all"
            )
        );

    [Fact]
    public void Integer_parameter_has_the_range_of_its_type() =>
        Assert.Equal(
            [new IntegerRange(-128, 127), new IntegerRange(0, 7), new IntegerRange(0, ulong.MaxValue)],
            Decoded
                .Layout("params: [{id: a, type: s1}, {id: b, type: b3}, {id: c, type: u8}]")
                .Root.Fields.Select(field => field.Bounds)
        );

    [Fact]
    public void Parent_key_decides_the_type_of_parent_through_a_recursion() =>
        Assert.Equal(
            "[7,7]",
            Decoded.Json(
                """
                seq: [{id: key, type: u1}, {id: head, type: link}]
                types:
                  link:
                    seq:
                      - {id: more, type: u1}
                      - {id: next, type: link, parent: _parent, if: more != 0}
                    instances:
                      key: {value: _parent.key}
                  orphanage:
                    seq: [{id: orphan, type: link, parent: false}]
                """,
                "07 01 00",
                "[head.key, head.next.key]"
            )
        );

    [Fact]
    public void Cast_lets_an_instance_use_itself_in_another_node() =>
        Assert.Equal(
            "6",
            Decoded.Json(
                """
                seq:
                  - {id: amount, type: u1}
                  - {id: next, type: t, if: not _io.eof}
                instances:
                  total: {value: 'amount == 3 ? amount : amount + next.total.as<u4>'}
                """,
                "010203",
                "total"
            )
        );

    [Fact]
    public void Nearest_declaration_of_a_name_wins() =>
        Assert.Equal(
            "{'a':{'b':{'inner':1}},'c':{'outer':2},'d':{'inner':3}}",
            Decoded.Json(
                """
                seq: [{id: a, type: box}, {id: c, type: item}, {id: d, type: 'box::item'}]
                types:
                  item: {seq: [{id: outer, type: u1}]}
                  box:
                    seq: [{id: b, type: item}]
                    types:
                      item: {seq: [{id: inner, type: u1}]}
                """,
                "010203"
            )
        );

    [Fact]
    public void Enum_takes_every_spelling_of_numbers_and_labels() =>
        Assert.Equal(
            "{'a':['off','true','null','below','eight',9],'b':'off'}",
            Decoded.Json(
                """
                seq: [{id: a, type: s1, enum: e, repeat: eos}]
                instances:
                  b: {value: a.size - 6, enum: e}
                enums:
                  e:
                    0: off
                    0b1: True
                    '0x02': 'null'
                    -1: {id: below, doc: Less than nothing., -orig-id: BELOW}
                    010: eight
                """,
                "00 01 02 ff 08 09"
            )
        );

    [Fact]
    public void Anchors_and_merge_keys_share_keys_between_fields() =>
        Assert.Equal(
            "{'a':'hi','b':'x'}",
            Decoded.Json(
                """
                seq:
                  - &text {id: a, type: str, size: 2}
                  - {<<: *text, id: b, size: 1}
                """,
                "6869 78"
            )
        );

    [Fact]
    public void Instance_in_an_unknown_encoding_is_null_with_a_warning()
    {
        var layout = Decoded.Layout("seq: [{id: raw, size: 1}]\ninstances: {text: {value: raw.to_s('Klingon')}}");

        Assert.StartsWith(
            "unknown encoding 'Klingon', so instance 'text' is always null.",
            Assert.Single(layout.Warnings).Message
        );
        Assert.Equal("{'raw':'41','text':null}", Decoded.Json(layout, "41"));
    }

    [Fact]
    public void Use_of_a_later_field_is_warned_of() =>
        Assert.StartsWith(
            "'b' is read after 'a'",
            Assert.Single(Decoded.Layout("seq: [{id: a, size: b}, {id: b, type: u1}]").Warnings).Message
        );

    [Fact]
    public void Endless_chain_of_instances_is_an_error()
    {
        var links = Enumerable.Range(0, 1000).Select(index => $"  v{index}: {{value: v{index + 1} + 1}}\n");

        var error = Assert.Throws<DiagnosticException>(() =>
            Decoded.Layout($"instances:\n{string.Concat(links)}  v1000: {{value: 0}}")
        );

        Assert.Contains("instances wait for each other's types", error.Message);
    }

    [Fact]
    public void Size_of_a_type_that_doubles_at_each_level_is_found_without_expanding_it()
    {
        var levels = Enumerable
            .Range(0, 50)
            .Select(level => $"  l{level}: {{seq: [{{type: l{level + 1}}}, {{type: l{level + 1}}}]}}\n");

        var layout = Decoded.Layout($"types:\n{string.Concat(levels)}  l50: {{seq: [{{type: u1}}]}}");

        Assert.Equal(new IntegerLiteral(1L << 50), layout.Expressions.Read("sizeof<l0>", layout.Root));
    }

    [Theory]
    [InlineData("pcpa", "Did you mean 'pcap'?")]
    [InlineData("ubx.ksy", "Did you mean 'ubx'?")]
    [InlineData("no/such/layout.ksy", "Give the path of a .ksy file, or one of: ")]
    public void Unknown_layout_is_answered_with_what_exists(string name, string expected) =>
        Assert.Contains(expected, Assert.Throws<UsageException>(() => LayoutLoader.Load(name)).Message);
}
