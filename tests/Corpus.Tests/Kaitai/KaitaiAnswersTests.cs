using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ingest.Corpus.Tests.Kaitai;

/// <summary>
/// The suite's answers, in this process: the suite's own checker starts the command for each, which takes minutes.
/// </summary>
public sealed class KaitaiAnswersTests
{
    public static TheoryData<string, string> Decode => [.. KaitaiSuite.Decode.Select(each => (each.Layout, each.Data))];

    public static TheoryData<string> Invalid => [.. KaitaiSuite.Invalid];

    [Theory]
    [MemberData(nameof(Decode))]
    public async Task Inspect_gives_the_published_answers(string layout, string data)
    {
        var expected = KaitaiSuite.Decode.First(each => (each.Layout, each.Data) == (layout, data));
        var options = expected.Answers.Select(answer => $"--eval={answer.Expression}").DefaultIfEmpty("--format=json");

        var result = await CommandRunner.RunOnceAsync([
            "inspect",
            KaitaiSuite.PathOf(data),
            .. KaitaiSuite.LayoutOptions(layout),
            .. options,
        ]);

        var lines = result.Expect(expected.Fails ? 1 : 0).Lines;
        Assert.All(expected.Answers, (answer, index) =>
            Assert.True(
                AreSame(JsonNode.Parse(lines[index]), answer.Value),
                $"{answer.Expression} is {lines[index]}, not {answer.Value?.ToJsonString()}"
            )
        );
    }

    [Theory]
    [MemberData(nameof(Invalid))]
    public async Task Wrong_layout_is_refused_with_its_place(string layout) =>
        Assert.Matches(
            @"\.ksy:\d+:\d+: error: ",
            (await CommandRunner.RunOnceAsync(["schema", .. KaitaiSuite.LayoutOptions(layout)])).Expect(2).Error
        );

    /// <summary>The suite gives floats to about seven digits.</summary>
    private static bool AreSame(JsonNode? printed, JsonNode? expected) =>
        JsonNode.DeepEquals(printed, expected)
        || (
            printed?.GetValueKind() == JsonValueKind.Number
            && expected?.GetValueKind() == JsonValueKind.Number
            && expected.ToJsonString().AsSpan().ContainsAny(".e")
            && Math.Abs((double)printed - (double)expected) <= 1e-6 * Math.Abs((double)expected)
        );
}
