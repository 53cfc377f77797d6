using System.IO.Compression;
using System.Text.Json;
using Ingest.Basics;
using Ingest.Cli;
using Ingest.Output;

namespace Ingest.Tests.Commands.Inspect;

public sealed class InspectCommandTests : IAsyncDisposable
{
    private const string Log = """
        seq:
          - {id: version, type: u1}
          - {id: entries, type: entry, repeat: eos}
        types:
          entry:
            seq:
              - {id: level, type: u1, valid: {max: 9}}
              - {id: text, type: strz}
        """;

    private const string TwoEntries = "07 01 686900 02 796f00";

    private readonly CommandRunner _ingest = new();

    public ValueTask DisposeAsync() => _ingest.DisposeAsync();

    [Fact]
    public async Task Table_gives_each_field_its_offset_size_and_value()
    {
        var result = await InspectAsync(
            """
            seq:
              - {id: kind, type: b3, enum: kind}
              - {id: samples, type: s1, repeat: expr, repeat-expr: 2}
              - {id: packed, size: 2, process: xor(0xff), type: inner}
              - {id: missing, type: u1, if: false}
            instances:
              same: {value: packed}
            types:
              inner: {seq: [{id: text, type: str, size: 2}]}
            enums: {kind: {5: five}}
            """,
            "a0 ff02 bee4 99"
        );

        Assert.Equal(
            """
            offset  size  field    value
                 0    3b  kind     five (5)
                 1     2  samples  [-1, 2]
                 3     2  packed   inner
                +0     2    text   "A\x1b"
                          missing  null
                          same     → packed

            """,
            result.Expect(0).Out
        );
        Assert.Equal("The layout ends at byte 5, and leaves 1 byte unread.\n", result.Error);
    }

    [Fact]
    public async Task Records_of_an_instance_have_a_row_each_with_or_without_its_stream_named()
    {
        var framed = await InspectAsync("instances: {a: {pos: 1, type: u1, repeat: eos}}", "010203");
        var atOnce = await InspectAsync("instances: {a: {io: _io, pos: 1, type: u1, repeat: eos}}", "010203");

        Assert.Matches(@"\[0\] +2\n.*\[1\] +3\n", framed.Expect(0).Out);
        Assert.Equal(framed.Out, atOnce.Expect(0).Out);
    }

    [Fact]
    public async Task Hex_labels_every_range_and_the_unread_rest_of_a_sized_type()
    {
        var result = await InspectAsync(
            "seq: [{id: raw, size: 9}, {id: box, size: 3, type: box}]\ntypes: {box: {seq: [{id: n, type: u1}]}}",
            "414243444546474849 05 0000",
            "--format",
            "hex"
        );

        Assert.Equal(
            """
            00000000  41 42 43 44 45 46 47 48  ABCDEFGH  raw
            00000008  49                       I
            00000009  05                       .         box.n = 5
            0000000a  00 00                    ..        rest of box

            """,
            result.Expect(0).Out
        );
    }

    [Fact]
    public async Task On_a_terminal_the_dump_is_coloured_and_stops_after_twenty_records()
    {
        using var output = new StringWriter();
        using var surroundings = new Surroundings
        {
            Out = output,
            Error = output,
            OpenInput = () => new MemoryStream(new byte[100]),
            Variables = new Dictionary<string, string>(),
            Stopping = new(() => default),
            OutTerminal = new Terminal(HasColour: true),
        };

        await Dispatcher.RunAsync(
            ["inspect", "-", "--layout", WriteLayout("seq: [{id: n, type: u1, repeat: eos}]"), "--format", "hex"],
            surroundings
        );

        Assert.Matches(
            @"(?s)\e\[36m[^\e]*n\[0\] = 0\e\[0m.*\e\[33m[^\e]*n\[1\] = 0.*n\[19\] = 0\e\[0m\nStopped after 20 records",
            output.ToString()
        );
    }

    [Fact]
    public async Task Json_is_the_whole_tree_and_jsonl_its_records()
    {
        var whole = await InspectAsync(Log, TwoEntries, "--format", "json");
        var lines = await InspectAsync(Log, TwoEntries, "--format", "jsonl");

        Assert.Equal(
            """{"version":7,"entries":[{"level":1,"text":"hi"},{"level":2,"text":"yo"}]}""",
            Compact(whole.Expect(0).Out)
        );
        Assert.Equal(["""{"level":1,"text":"hi"}""", """{"level":2,"text":"yo"}"""], lines.Expect(0).Lines);
    }

    [Theory]
    [InlineData("seq: [{id: a, type: u1}, {id: b, type: u1}]", """{"a":1,"b":2}""")]
    [InlineData(
        "seq: [{id: a, type: e, terminator: 2, consume: false, repeat: expr, repeat-expr: 2}]\ntypes: {e: {}}",
        """{"a":[{},{}]}"""
    )]
    [InlineData("instances: {all: {pos: 1, type: u1, repeat: eos}}", "2 3")]
    [InlineData(
        "seq: [{id: box, type: box, size: 2}, {id: z, type: u1}]\n"
            + "types: {box: {seq: [{id: n, type: u1, repeat: eos, -records: true}]}}",
        "1 2"
    )]
    [InlineData(
        "seq: [{id: box, type: box, size: 2, process: xor(4)}]\n"
            + "types: {box: {seq: [{id: n, type: u1, repeat: eos, -records: true}]}}",
        "5 6"
    )]
    public async Task Jsonl_finds_the_records_wherever_the_layout_has_them(string layout, string expected)
    {
        Assert.Equal(expected.Split(' '), (await InspectAsync(layout, "010203", "--format", "jsonl")).Expect(0).Lines);
        Assert.Equal(
            expected.Split(' ')[..1],
            (await InspectAsync(layout, "010203", "--format", "jsonl", "--limit", "1")).Expect(0).Lines
        );
    }

    [Theory]
    [InlineData("{id: a, type: early}, {id: last, type: u1}", """{"a":{"n":1,"total":3},"last":2}""")]
    [InlineData(
        "{id: a, type: early, repeat: expr, repeat-expr: 1}, {id: last, type: u1}",
        """{"a":[{"n":1,"total":3}],"last":2}"""
    )]
    [InlineData(
        "{id: a, type: early}, {id: last, type: u1}, {id: z, type: u1, repeat: eos}",
        """{"a":{"n":1,"total":3},"last":2,"z":[]}"""
    )]
    public async Task Instance_may_use_a_field_that_comes_after_its_own_type(string fields, string expected)
    {
        var layout =
            $"seq: [{fields}]\n"
            + "types: {early: {seq: [{id: n, type: u1}], instances: {total: {value: n + _root.last}}}}";

        Assert.Equal(expected, Compact((await InspectAsync(layout, "0102", "--format", "json")).Expect(0).Out));
    }

    [Fact]
    public async Task Bytes_after_the_last_field_are_noted_and_are_no_damage()
    {
        const string Layout =
            "seq: [{id: a, type: e, repeat: expr, repeat-expr: 1}]\ntypes: {e: {seq: [{id: n, type: u1}]}}";

        var result = (await InspectAsync(Layout, "010203", "--format", "jsonl")).Expect(0);

        Assert.Equal(["""{"n":1}"""], result.Lines);
        Assert.Contains("ends at byte 1, and leaves 2 bytes unread. A load rejects what is unread.", result.Error);
    }

    [Fact]
    public async Task Limit_leaves_the_rest_of_the_input_unread() =>
        Assert.Equal(
            """{"version":7,"entries":[{"level":1,"text":"hi"}]}""",
            Compact((await InspectAsync(Log, "07 01 686900 ff", "--format", "json", "--limit", "1")).Expect(0).Out)
        );

    [Fact]
    public async Task Records_are_kept_only_if_an_expression_uses_them()
    {
        var hex = "07" + string.Concat(Enumerable.Repeat("0100", 50));

        Assert.Equal(
            ["7"],
            (await InspectAsync(Log, hex, "--eval", "version", "--max-elements", "10")).Expect(0).Lines
        );
        Assert.Contains(
            "raise --max-elements",
            (await InspectAsync(Log, hex, "--eval", "entries.size", "--max-elements", "10")).Expect(1).Error
        );
    }

    [Fact]
    public async Task Eval_prints_a_line_of_json_for_each_expression_and_reads_only_the_instances_it_needs()
    {
        var result = await InspectAsync(
            """
            seq:
              - {id: big, type: u8}
              - {id: raw, size: 2}
              - {id: kinds, type: u1, enum: kind, repeat: expr, repeat-expr: 2}
              - {id: absent, type: t, if: false}
            instances:
              beyond: {pos: 999, type: u1}
            enums: {kind: {1: one}}
            """,
            "ffffffffffffffff abcd 0102",
            "--eval=big",
            "--eval=raw",
            "--eval=kinds",
            "--eval=absent.big",
            "--eval=-1 / 2.0",
            "--eval=\"\\u202e\""
        );

        Assert.Equal(
            ["18446744073709551615", "\"abcd\"", "[\"one\",2]", "null", "-0.5", "\"\\u202e\""],
            result.Expect(0).Lines
        );
    }

    [Fact]
    public async Task Eval_on_bad_data_answers_from_the_good_records_and_fails()
    {
        var result = await InspectAsync(
            Log,
            "07 01 686900 02 79",
            "--eval=version",
            "--eval=entries.last",
            "--eval=entries[1].text"
        );

        Assert.Equal(["7", """{"level":1,"text":"hi"}""", "null"], result.Expect(1).Lines);
        Assert.Contains("'entries[1].text' at byte 6", result.Error);
    }

    [Fact]
    public async Task Wrong_expression_is_shown_with_a_caret() =>
        Assert.Equal(
            "--eval:1:12: error: there is no field 'levle' in type 'entry'. Did you mean 'level'?\n"
                + "    1 | entries[0].levle\n      |            ^\n",
            (await InspectAsync(Log, TwoEntries, "--eval", "entries[0].levle")).Expect(2).Error
        );

    [Fact]
    public async Task Type_reads_a_bare_run_and_evaluates_in_each_record()
    {
        Assert.Equal(
            """[{"level":1,"text":"hi"}]""",
            Compact((await InspectAsync(Log, "01 686900", "--type", "entry", "--format", "json")).Expect(0).Out)
        );
        Assert.Equal(
            ["\"hi\"", "\"yo\""],
            (await InspectAsync(Log, TwoEntries[2..], "--type", "entry", "--eval", "text")).Expect(0).Lines
        );
    }

    [Fact]
    public async Task Secret_parameter_is_used_but_never_shown()
    {
        const string Layout =
            "params: [{id: key, type: u1, -secret: true}]\nseq: [{id: a, size: 1, process: xor(key)}]\n"
            + "instances: {leak: {value: key + 1}}";

        Assert.Equal(
            ["""{"a":"4c"}"""],
            (await InspectAsync(Layout, "01", "--param", "key=77", "--format", "jsonl")).Expect(0).Lines
        );
        Assert.Contains(
            "secret",
            (await InspectAsync(Layout, "01", "--param", "key=77", "--eval", "leak")).Expect(2).Error
        );
    }

    [Fact]
    public async Task Compressed_standard_input_is_read_and_a_cut_archive_is_reported()
    {
        using var archive = new MemoryStream();
        await using (var gzip = new GZipStream(archive, CompressionLevel.Fastest))
        {
            gzip.Write(Bytes(TwoEntries));
        }

        string[] arguments = ["inspect", "-", "--layout", WriteLayout(Log), "--format", "jsonl"];
        _ingest.Input = archive.ToArray();
        Assert.Equal(2, (await _ingest.RunAsync(arguments)).Expect(0).Lines.Length);

        _ingest.Input = archive.ToArray()[..^4];
        Assert.Contains("gzip", (await _ingest.RunAsync(arguments)).Expect(1).Error);
    }

    [Fact]
    public async Task Bad_data_shows_what_decoded_then_the_field_and_its_bytes()
    {
        var result = await InspectAsync(Log, "07 01 686900 02 796f", "--format", "json");

        Assert.Equal("""{"version":7,"entries":[{"level":1,"text":"hi"}]}""", Compact(result.Expect(1).Out));
        Assert.Matches("""(?s)damage at offset 5.*\nDecoded so far: \{"level":2}\n""", result.Error);
        Assert.Contains(
            "log.bin: damage at offset 5, 3 bytes: truncated record: "
                + """
                field 'entries[1].text' at byte 6: its terminator 00 is not in the 2 bytes that follow
                00000000  07 01 68 69 00 02 79 6f                          ..hi..yo
                                            ^^ ^^

                """,
            result.Error
        );
    }

    [Theory]
    [InlineData("table")]
    [InlineData("json")]
    [InlineData("jsonl")]
    [InlineData("hex")]
    public async Task Input_cut_at_any_byte_ends_well_only_between_records(string format)
    {
        var bytes = Bytes(TwoEntries);
        for (var length = 0; length <= bytes.Length; length++)
        {
            (await InspectAsync(Log, Convert.ToHexString(bytes, 0, length), "--format", format)).Expect(
                length is 0 or 1 or 5 or 9 ? 0 : 1
            );
        }
    }

    [Theory]
    [InlineData("seq: [{id: a, size: 0, repeat: eos}]", "takes no bytes")]
    [InlineData("seq: [{id: a, type: e, repeat: until, repeat-until: false}]\ntypes: {e: {}}", "takes no bytes")]
    [InlineData(
        "seq: [{id: n, type: u4}, {id: a, type: e, repeat: expr, repeat-expr: n}]\ntypes: {e: {}}",
        "--max-elements"
    )]
    [InlineData(
        "seq: [{id: n, type: u2}, {id: a, type: e, repeat: expr, repeat-expr: n}]\n"
            + "types: {e: {seq: [{id: b, size: _parent.n * 0}]}}",
        "the record takes no bytes"
    )]
    [InlineData("seq: [{id: n, type: u4}, {id: a, size: n}]", "needs 4294967295 bytes")]
    [InlineData("seq: [{id: a, type: t}]", "nest more than 200")]
    [InlineData("instances: {a: {pos: 0, type: t}}", "nest more than 200")]
    [InlineData("instances: {a: {pos: a, type: u1}}", "depends on itself")]
    [InlineData("instances: {a: {pos: -1, type: u1}}", "outside its stream")]
    [InlineData("instances: {a: {pos: 5, type: u1}}", "input ends first")]
    [InlineData("seq: [{id: n, type: u1}]\ninstances: {a: {value: 1 / (n - 255)}}", "zero")]
    [InlineData("seq: [{id: a, type: str, size: 2}]", "not valid UTF-8")]
    public async Task Runaway_layout_ends_in_a_data_error(string layout, string expected)
    {
        var result = await InspectAsync(layout, "ffffffff", "--max-elements", "1000");

        Assert.Matches(@"field '.*a.*' at byte \d+: ", result.Expect(1).Error);
        Assert.Contains(expected, result.Error);
    }

    [Fact]
    public async Task Instance_that_points_at_its_own_ancestor_is_not_followed() =>
        Assert.Equal(
            ["""{"a":{"up":null}}"""],
            (
                await InspectAsync(
                    "seq: [{id: a, type: child}]\ntypes: {child: {instances: {up: {value: _parent}}}}",
                    "00",
                    "--format",
                    "jsonl"
                )
            )
                .Expect(0)
                .Lines
        );

    [Theory]
    [InlineData("--limit=-1", "--limit")]
    [InlineData("--format=xml", "xml")]
    [InlineData("--type=entri", "Did you mean 'entry'?")]
    [InlineData("--param=key=1", "no parameter 'key'")]
    public async Task Wrong_option_is_named(string option, string expected) =>
        Assert.Contains(expected, (await InspectAsync(Log, TwoEntries, option)).Expect(2).Error);

    [Fact]
    public async Task Missing_input_is_named() =>
        Assert.Contains(
            "'absent.bin' does not exist",
            (await _ingest.RunAsync("inspect", "absent.bin", "--layout", WriteLayout(Log))).Expect(2).Error
        );

    private static byte[] Bytes(string hex) => Convert.FromHexString(hex.Replace(" ", ""));

    private static string Compact(string json) => JsonSerializer.Serialize(JsonElement.Parse(json));

    private string WriteLayout(string text) =>
        _ingest.Folder.Write("t.ksy", $"meta: {{id: t, endian: le, encoding: UTF-8}}\n{text}");

    private Task<CommandResult> InspectAsync(string layout, string hex, params string[] options) =>
        _ingest.RunAsync([
            "inspect",
            _ingest.Folder.Write("log.bin", Bytes(hex)),
            "--layout",
            WriteLayout(layout),
            .. options,
        ]);
}
