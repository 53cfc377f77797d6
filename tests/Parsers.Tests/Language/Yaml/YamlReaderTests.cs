using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Language.Yaml;

namespace Ingest.Parsers.Tests.Language.Yaml;

public sealed class YamlReaderTests
{
    [Fact]
    public void Brackets_and_quotes_may_go_on_at_any_indentation()
    {
        var fields = Decoded
            .Layout(
                "seq:\n  - contents: [1, # one\n    2,\n  3]\n    doc: \"first\n    second\"\n  - {id: b, type: u1}"
            )
            .Root.Fields;

        Assert.Equal([1, 2, 3], fields[0].Contents);
        Assert.Equal(("first second", 8), (fields[0].Doc, fields[1].Position.Line));
    }

    [Theory]
    [InlineData("seq:\n  - id:\u00A0a\n    type: u1")]
    [InlineData("seq:\n\u00A0 - id: a\n\u00A0 \u00A0 type: u1")]
    [InlineData("types:\n  a:\n    \u00A0seq: []")]
    public void Pasted_no_break_space_is_named(string layout) =>
        Assert.Contains("no-break space", Assert.Throws<DiagnosticException>(() => Decoded.Layout(layout)).Message);

    [Fact]
    public void Aliases_cannot_blow_a_small_file_up()
    {
        var levels = Enumerable.Range(1, 40).Select(level => $"l{level}: &l{level} [*l{level - 1}, *l{level - 1}]\n");

        Assert.Contains("once its aliases are expanded", YamlRefusal($"l0: &l0 x\n{string.Concat(levels)}"));
    }

    [Fact]
    public void Deep_nesting_is_an_error_whether_written_out_or_made_of_aliases()
    {
        var levels = Enumerable.Range(1, 200).Select(level => $"l{level}: &l{level} [*l{level - 1}]\n");

        Assert.Contains("levels deep", YamlRefusal(new string('[', 100_000)));
        Assert.Contains("levels deep", YamlRefusal($"l0: &l0 x\n{string.Concat(levels)}"));
    }

    private static string YamlRefusal(string text) =>
        Assert.Throws<DiagnosticException>(() => YamlReader.Read(new SourceText("a.yaml", text))).Message;
}
