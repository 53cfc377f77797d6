using System.Text;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Language.Yaml;

namespace Ingest.Parsers.Tests.Language;

public sealed class SourceTextTests : IDisposable
{
    private const string Layout =
        "# Température, °C\nmeta:\n  id: meter\nseq:\n  - id: a\n    type: u1\n    doc: |\n      Mesuré\n"
        + "      à midi\n";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("utf-8", true, "\n")]
    [InlineData("utf-8", false, "\r\n")]
    [InlineData("utf-8", false, "\r")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16", false, "\n")]
    [InlineData("utf-16BE", true, "\n")]
    [InlineData("utf-16BE", false, "\r\n")]
    [InlineData("utf-32", true, "\n")]
    [InlineData("utf-32", false, "\n")]
    [InlineData("utf-32BE", true, "\n")]
    [InlineData("utf-32BE", false, "\n")]
    [InlineData("latin1", false, "\r\n")]
    public void Layout_reads_like_a_clean_one_however_it_was_saved(string encodingName, bool hasMark, string lineEnd)
    {
        var encoding = Encoding.GetEncoding(encodingName);
        var path = _folder.Write(
            "meter.ksy",
            [.. hasMark ? encoding.Preamble : [], .. encoding.GetBytes(Layout.Replace("\n", lineEnd))]
        );

        var layout = LayoutLoader.Load(path);

        Assert.Equal(("Mesuré\nà midi", 5), (layout.Root.Fields[0].Doc, layout.Root.Fields[0].Position.Line));
        Assert.Equal(LayoutLoader.Parse(Layout).Fingerprint, layout.Fingerprint);
        Assert.Empty(layout.Warnings);
    }

    [Theory]
    [InlineData("latin1", 1)]
    [InlineData("utf-8", 0)]
    [InlineData("utf-16", 0)]
    public void Guessed_code_page_is_pointed_out_where_it_changes_the_meaning(string encodingName, int warnings)
    {
        var path = _folder.Write(
            "mark.ksy",
            Encoding.GetEncoding(encodingName).GetBytes("meta: {id: mark}\nseq: [{id: a, contents: été}]")
        );

        Assert.Equal(
            warnings,
            LayoutLoader.Load(path).Warnings.Count(warning => warning.Message.Contains("windows-1252: 'été'"))
        );
    }

    [Fact]
    public void File_that_is_no_text_file_is_named_with_the_cause()
    {
        Assert.EndsWith("does not exist.", Refusal(_folder.PathOf("missing")));
        Assert.Contains("is a folder", Refusal(_folder.Path));
        Assert.Contains("holds binary data", Refusal(_folder.Write("log.bin", [1, 2, 3, 0, 0, 5, 6, 7, 8, 9])));
        Assert.Contains("too large", Refusal(_folder.Write("huge", new byte[DiskFiles.MaxFileBytes + 1])));

        static string Refusal(string path) => Assert.Throws<UsageException>(() => SourceText.Read(path)).Message;
    }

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

    [Theory]
    [InlineData("repaet", "repeat")]
    [InlineData("SIZE_EOS", "size-eos")]
    [InlineData("sise", "size")]
    [InlineData("colour", null)]
    [InlineData("x", null)]
    public void Suggestion_is_the_nearest_name_if_any_is_near(string written, string? expected) =>
        Assert.Equal(expected, Suggestions.Closest(written, ["size", "size-eos", "repeat", "y"]));

    private static string YamlRefusal(string text) =>
        Assert.Throws<DiagnosticException>(() => YamlReader.Read(new SourceText("a.yaml", text))).Message;
}
