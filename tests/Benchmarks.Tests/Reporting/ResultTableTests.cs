using Ingest.Benchmarks.Harness;
using Ingest.Benchmarks.Reporting;

namespace Ingest.Benchmarks.Tests.Reporting;

public sealed class ResultTableTests
{
    [Fact]
    public void Performance_page_has_the_same_headings_and_explains_each()
    {
        var page = File.ReadAllText(Repository.PathOf("docs/reference/performance.md"));

        var headings = CellsOfLine(ResultTable.ToMarkdown([], []), lineIndex: 0);

        var upToTarget = string.Join(" | ", headings.TakeWhile(heading => heading != "stretch goal"));
        Assert.Contains($"\n| {upToTarget} |\n", page);
        Assert.All(headings, heading => Assert.Contains($"\n| {heading} | ", page));
    }

    [Theory]
    [InlineData(1, "0.25", "**neither**")]
    [InlineData(2, "0.50", "target")]
    [InlineData(3, "0.75", "stretch goal")]
    public void Row_gives_the_ratio_and_what_it_reached(double rate, string ratio, string reached)
    {
        var baseline = new Side("theirs", 4, "a second");
        var result = new Result("fixed", new Side("ours", rate, "a second"), baseline, Target.AtLeast(0.5, 0.75));

        var cells = CellsOfLine(ResultTable.ToMarkdown([result], []), lineIndex: 2);

        Assert.Equal(
            ["ours", "fixed", $"{rate}.00 a second", "theirs", "4.00 a second", ratio, "≥ 0.5", "≥ 0.75", reached],
            cells
        );
    }

    private static string[] CellsOfLine(string table, int lineIndex) =>
        table.Split('\n')[lineIndex].Trim('|').Split('|', StringSplitOptions.TrimEntries);
}
