using Ingest.Formats.Layouts;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Sinks.Mapping.Warnings;

namespace Ingest.Sinks.Tests.Mapping.Warnings;

public sealed class IdleKeyTests
{
    [Theory]
    [InlineData("-timezone", "-zone")]
    [InlineData("-tz", "-zone")]
    [InlineData("-time_zone", "-zone")]
    [InlineData("-timzone", "-zone")]
    [InlineData("-offset", "-bias")]
    [InlineData("-factor", "-scale")]
    [InlineData("-Scale", "-scale")]
    [InlineData("--scale", "-scale")]
    [InlineData("-byteOrder", "-endian")]
    [InlineData("-crc", "-checksum")]
    [InlineData("-skip", "-column: false")]
    [InlineData("-enum", "enum")]
    public void Key_that_plainly_means_another_names_it(string key, string meant) =>
        Assert.Contains($"Did you mean '{meant}'", Assert.Single(Warnings($"seq: [{{id: a, type: u4, {key}: 1}}]")));

    [Fact]
    public void Near_miss_in_the_wrong_place_names_the_key_and_the_place() =>
        Assert.Equal(
            "the key '-tz' is ignored. Did you mean '-zone'? Put it on the field that it describes.",
            Assert.Single(LayoutLoader.Parse("meta: {id: t, -tz: Asia/Tokyo}").Warnings).Message
        );

    [Fact]
    public void Synonym_without_a_dash_is_refused_with_our_key() =>
        Assert.Contains(
            "Did you mean '-zone'?",
            Assert.Throws<DiagnosticException>(() => Warnings("seq: [{id: a, type: u4, timezone: UTC}]")).Message
        );

    [Theory]
    [InlineData("-orig-id")]
    [InlineData("-orig-type")]
    [InlineData("-webide-representation")]
    [InlineData("-webide-parse-mode")]
    [InlineData("-affected-by")]
    [InlineData("-default")]
    [InlineData("-note")]
    [InlineData("-todo")]
    public void Key_of_another_tool_is_silent(string key) =>
        Assert.Empty(Warnings($"{key}: 1\nseq: [{{id: a, type: u4, {key}: 1}}]"));

    [Theory]
    [InlineData("{id: a, type: u4, -endian: le}", "-endian", "u4le")]
    [InlineData("{id: a, size: 4, -as: inet, -endian: le}", "-endian", "needs an '-as'")]
    [InlineData("{id: a, type: u4, -table: other}", "-table", "Use '-column'")]
    [InlineData("{id: a, type: pair, -table: other}", "-table", "Use '-column'")]
    [InlineData("{id: a, type: u4, -prefix: false}", "-prefix", "one column")]
    [InlineData("{id: a, type: pair, -prefix: false, -column: b}", "-column", "overrides")]
    [InlineData("{id: a, type: pair, -zone: UTC}", "-zone", "is a user type")]
    [InlineData("{id: a, type: pair, -as: jsonb, -scale: 2}", "-scale", "is a user type")]
    [InlineData("{id: a, type: u1, valid: 3, -lenient: true}", "-lenient", "'valid' still rejects")]
    [InlineData("{id: a, type: u4, -column: false, -scale: 2}", "-scale", "'-column: false'")]
    [InlineData("{type: u4, -as: timestamp}", "-as", "no 'id'")]
    [InlineData("{id: len_a, type: u1, -scale: 2}, {id: a, size: len_a}", "-scale", "'-column: true'")]
    [InlineData("{id: a, type: u1, -records: false}", "-records", "at the top")]
    [InlineData("{id: a, type: u1, -end-mark: [0]}", "-end-mark", "repeats the records")]
    public void Key_of_a_field_that_does_nothing_says_why(string fields, string key, string reason) =>
        AssertIdle(key, reason, Records($"seq: [{fields}]", "pair: {seq: [{id: x, type: u1}]}"));

    [Fact]
    public void Records_in_an_instance_of_a_block_say_why_they_are_none() =>
        AssertIdle(
            "-records",
            "only fields of 'seq'",
            Records("seq: [{id: x, type: u1}], instances: {a: {pos: 0, type: u1, repeat: eos, -records: true}}")
        );

    [Theory]
    [InlineData("-as: jsonb", "-column: b", "-column", "inside a jsonb")]
    [InlineData("-as: jsonb", "-table: false", "-table", "'-column: false'")]
    [InlineData("-as: jsonb", "-zone: UTC", "-zone", "needs -as: timestamp")]
    [InlineData("-column: false", "-scale: 2", "-scale", "is left out")]
    public void Key_inside_a_field_with_no_columns_says_why(string outer, string inner, string key, string reason) =>
        AssertIdle(
            key,
            reason,
            Records($"seq: [{{id: a, type: pair, {outer}}}]", $"pair: {{seq: [{{id: x, type: u1, {inner}}}]}}")
        );

    [Theory]
    [InlineData("pair", "-table: pairs", "-table", "has no table")]
    [InlineData("pair", "-table: false", "-table", "'-column: false'")]
    [InlineData("{switch-on: 1, cases: {1: pair}}", "-column: false", "-column", "use '-table'")]
    public void Key_of_a_type_that_does_nothing_says_why(string use, string written, string key, string reason) =>
        AssertIdle(
            key,
            reason,
            Records($"seq: [{{id: a, type: {use}}}]", $"pair: {{{written}, seq: [{{id: x, type: u1}}]}}")
        );

    [Theory]
    [InlineData("-table: false", "records need a table")]
    [InlineData("-column: name", "use '-table'")]
    [InlineData("-as: timestamp", "is a user type")]
    [InlineData("-concat: x", "'-records: false'")]
    public void Key_of_the_records_that_does_nothing_says_why(string written, string reason) =>
        AssertIdle(
            written.Split(':')[0],
            reason,
            $"seq: [{{id: all, type: one, repeat: eos, {written}}}]\ntypes: {{one: {{seq: [{{id: x, size: 1}}]}}}}"
        );

    [Fact]
    public void Table_key_at_the_top_points_to_the_records() =>
        AssertIdle("-table", "put it on 'all'", $"-table: mine\n{Records("seq: [{id: a, type: u1}]")}");

    [Fact]
    public void Conversion_of_a_parameter_does_nothing() =>
        AssertIdle("-scale", "parameters are not stored", "params: [{id: gain, type: u1, -scale: 2}]");

    [Fact]
    public void Usual_on_an_instance_does_nothing() =>
        AssertIdle("-usual", "use 'valid'", "instances: {a: {pos: 0, type: u1, -usual: 1}}");

    [Fact]
    public void Keys_that_take_effect_are_silent() =>
        Assert.Empty(
            Warnings(
                Records(
                    """
                    -table: mine, seq: [
                        {id: len_a, type: u1, -column: true, -scale: 2},
                        {id: a, size: len_a, -as: unsigned, -endian: le},
                        {id: b, type: pair, -prefix: false}, {id: c, type: pair, -as: jsonb, -lenient: true},
                        {id: d, type: pair, repeat: expr, repeat-expr: 2, -table: pairs}, {id: e, type: pad},
                        {id: f, type: {switch-on: len_a, cases: {1: debug}}}]
                    """,
                    """
                    pair: {seq: [{id: x, type: u1, -scale: 2, -column: y}]}, pad: {-column: false},
                        debug: {-table: false, seq: [{id: at, type: u4, -as: timestamp}]}
                    """
                )
            )
        );

    [Theory]
    [InlineData("-column: no", "taken as a name")]
    [InlineData("-as: timestamp, -format: yyMMddhhmm", "Write HH, or add tt")]
    public void Value_that_may_be_meant_otherwise_is_pointed_out(string keys, string words) =>
        Assert.Contains(words, Assert.Single(Warnings($"seq: [{{id: a, size: 5, {keys}}}]")));

    [Fact]
    public void Built_in_and_sample_layouts_have_no_idle_key()
    {
        var samples = Directory.GetFiles(Repository.PathOf("samples"), "*.ksy", SearchOption.AllDirectories);

        // A copy is held to the rules that the built-in layout itself is spared.
        var texts = BuiltInLayouts.Names.Select(BuiltInLayouts.FindText).Concat(samples.Select(File.ReadAllText));
        Assert.All(texts, text => Assert.Empty(Warnings(LayoutLoader.Parse(text!))));
    }

    private static string Records(string record, string types = "") =>
        $"seq: [{{id: all, type: one, repeat: eos}}]\ntypes: {{one: {{{record}}}, {types}}}";

    private static List<string> Warnings(string text) =>
        Warnings(LayoutLoader.Parse($"meta: {{id: t, endian: be}}\n{text}"));

    private static List<string> Warnings(Layout layout) =>
        [.. layout.Warnings.Concat(IdleKeys.Find(layout)).Select(warning => warning.Message)];

    private static void AssertIdle(string key, string reason, string layout)
    {
        var warning = Assert.Single(Warnings(layout));
        Assert.StartsWith($"'{key}' has no effect here: ", warning);
        Assert.Contains(reason, warning);
    }
}
