using Ingest.Parsers.Inputs;
using Ingest.Sources.Files.Identity;
using static Ingest.Tests.Sources.Files.NumberedLog;

namespace Ingest.Tests.Sources.Files;

/// <summary>So many files start alike that they are told apart as a <see cref="Crowd"/>.</summary>
public sealed class AlikeFilesTests
{
    private const int FileCount = 500;

    /// <summary>Small files differ within their first batch, and large ones after it and after their last mark.</summary>
    [Theory]
    [InlineData(17)]
    [InlineData(8300)]
    public async Task Copies_and_versions_are_found_among_files_that_differ_only_at_their_ends(int commonCount)
    {
        await using var scenario = await CreateScenarioAsync();
        var fileCount = commonCount > 100 ? 70 : FileCount;
        var common = Range(0, commonCount);
        byte[] Content(int file, int ownCount) => [.. common, .. Range(10_000 + (10 * file), ownCount)];
        for (var file = 0; file < fileCount; file++)
        {
            scenario.Write($"first/{file}", Content(file, 1 + (file % 3)));
        }

        (await scenario.LoadAsync("first")).Expect(0);
        scenario.Write("later/copy", Content(1, 2));
        scenario.Write("later/longer", Content(3, 5));
        scenario.Write("later/new", Content(fileCount, 1));
        scenario.Write("later/new-longer", Content(fileCount, 2));
        scenario.Write("later/shorter", Content(2, 1));
        scenario.Write("later/start", common);
        (await scenario.LoadAsync("later")).Expect(0);

        Assert.Equal(
            ["later/copy duplicate 0", $"later/new loaded {commonCount + 2}", "later/shorter duplicate 0", "later/start duplicate 0"],
            (await scenario.SourcesAsync()).Where(source => source.StartsWith("later")));
        var ownCount = Enumerable.Range(0, fileCount).Sum(file => 1 + (file % 3)) + 4 + 2;
        Assert.Equal(
            [$"{ownCount}|{ownCount}"],
            await scenario.Database.RowsAsync("select count(*), count(distinct n) from logs.records where n >= 10000"));
        Assert.InRange(await scenario.Database.ScalarAsync<long>("select count(distinct xmin::text) from logs.records"), 1, 30);
    }

    [Theory]
    [InlineData("abcdef", "abcdxy", true)]
    [InlineData("abxy", "abxz", true)]
    [InlineData("abx", "abcy", true)]
    [InlineData("abx", "abxy", false)]
    [InlineData("ab", "abcy", false)]
    [InlineData("abcdefg", "abcdefgh", false)]
    public void Divergences_exclude_each_other_unless_one_content_starts_the_other(string one, string other, bool expected)
    {
        static Divergence Of(string text) =>
            Divergence.Find(new MemoryInput(System.Text.Encoding.ASCII.GetBytes(text)), 0, "abcdef"u8);

        Assert.Equal(expected, Of(one).Excludes(Of(other)));
        Assert.Equal(expected, Of(other).Excludes(Of(one)));
    }
}
