using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language;
using Ingest.Parsers.Language.Files;

namespace Ingest.Parsers.Tests.Diagnostics;

/// <summary>In each layout, « and » enclose what an editor must underline.</summary>
public sealed class TextRangeTests
{
    private const string Meta = "meta: {id: t, endian: le}\n";

    [Theory]
    [InlineData("seq: [{id: a, type: u1, «repaet»: eos}]")]
    [InlineData("seq:\n  - id: a\n    type: u1\n    «'id'»: b")]
    [InlineData("seq: [{id: a, type: u1, «-scael»: 2}]")]
    public void Mistake_in_a_key_covers_the_key(string marked) => CheckRange(marked);

    [Theory]
    [InlineData("seq: [{id: a, type: u1, repeat: «for ever»}]")]
    [InlineData("seq: [{id: «'Two Words'», type: u1}]")]
    [InlineData("seq: [{id: a, size: «[1, [2]]» }]")]
    [InlineData("seq: [«{id: a}», {id: b, type: u1}]")]
    [InlineData("seq:\n  - «id: a\n    doc: |\n      text»\n\n  - {id: b, type: u1}")]
    [InlineData("doc: &note text\nseq:\n  - «id: a\n    doc: *note»\n  - {id: b, type: u1}")]
    public void Mistake_in_a_value_covers_the_value(string marked) => CheckRange(marked);

    [Theory]
    [InlineData("1 + «lenght» * 2")]
    [InlineData("'_io.«sise» + 1'")]
    [InlineData("true «<<» 2")]
    [InlineData("1 + «007» + 2")]
    [InlineData("1 «apples» + 2")]
    [InlineData("1 +«»")]
    [InlineData("1 + «sizeof<str>» + 2")]
    [InlineData("_root.as<«no::such»>")]
    [InlineData("\"\\\"a\\\" + «lenght»\"")]
    [InlineData("|\n      1 +\n      «lenght» + 2")]
    [InlineData(">\n      not «[1,\n      2]» or true")]
    public void Mistake_in_an_expression_covers_that_part(string marked) =>
        CheckRange($"instances:\n  v:\n    value: {marked}");

    private static void CheckRange(string marked)
    {
        var parts = (Meta + marked).Split('«', '»');
        var expected = new TextRange(PositionAfter(parts[0]), PositionAfter(parts[0] + parts[1]));

        Assert.Equal(expected, Assert.Single(DiagnosticsOf(string.Concat(parts))).Range);
    }

    private static SourcePosition PositionAfter(string text)
    {
        var lines = text.Split('\n');
        return new SourcePosition("t.ksy", lines.Length, lines[^1].Length + 1);
    }

    private static IReadOnlyList<Diagnostic> DiagnosticsOf(string text)
    {
        try
        {
            return LayoutReader.Read(new SourceText("t.ksy", text)).Warnings;
        }
        catch (DiagnosticException error)
        {
            return error.Diagnostics;
        }
    }
}
