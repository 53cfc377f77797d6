using System.Text;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;

namespace Ingest.Parsers.Tests.Language.Files;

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
}
