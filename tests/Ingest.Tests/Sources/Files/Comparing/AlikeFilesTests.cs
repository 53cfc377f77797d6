using System.Text;
using Ingest.Sources.Files.Comparing;
using static Ingest.Tests.Sources.Files.NumberedLog;

namespace Ingest.Tests.Sources.Files.Comparing;

/// <summary>So many files start alike that they are told apart as <see cref="AlikeSources"/>.</summary>
public sealed class AlikeFilesTests
{
    private const int FileCount = 500;

    /// <summary>
    /// Small files differ within their first batch, and large ones after it and after their last mark.
    /// </summary>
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
            [
                "later/copy duplicate 0",
                $"later/new loaded {commonCount + 2}",
                "later/shorter duplicate 0",
                "later/start duplicate 0",
            ],
            (await scenario.SourcesAsync()).Where(source => source.StartsWith("later"))
        );
        var ownCount = Enumerable.Range(0, fileCount).Sum(file => 1 + (file % 3)) + 4 + 2;
        Assert.Equal(
            [$"{ownCount}|{ownCount}"],
            await scenario.Database.RowsAsync("select count(*), count(distinct n) from logs.records where n >= 10000")
        );
        Assert.InRange(
            await scenario.Database.ScalarAsync<long>("select count(distinct xmin::text) from logs.records"),
            1,
            30
        );
    }

    /// <summary>In whatever order they come, the files that no other goes on from hold each record once.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task Files_that_branch_and_end_anywhere_are_stored_once_over_several_loads(int seed)
    {
        await using var scenario = await CreateScenarioAsync();
        var random = new Random(seed);
        List<int[]> contents =
        [
            [.. Enumerable.Range(0, 80)],
        ];
        for (var file = 0; file < 600; file++)
        {
            var relative = contents[random.Next(contents.Count)];
            var start = relative[..random.Next(9, relative.Length + 1)];
            contents.Add([.. start, .. Enumerable.Range(1000 + (100 * file), random.Next(3) * random.Next(40))]);
        }

        foreach (var (index, content) in contents.Index())
        {
            scenario.Write($"{random.Next(3)}/{random.Next()}-{index}", Of(content));
        }

        foreach (var folder in new[] { "0", "1", "2", "." })
        {
            (await scenario.LoadAsync(folder)).Expect(0);
        }

        var longest = contents
            .Where(one => !contents.Exists(other => other.Length > one.Length && other.AsSpan().StartsWith(one)))
            .DistinctBy(content => string.Join(' ', content));
        await VerifyAsync(scenario, longest.SelectMany(content => content));
        Assert.Equal(0, await scenario.CountAsync("ingest.sources where state = 'waiting'"));
    }

    /// <summary>No stored hash lies behind a last record, so only what the worker remembers can tell.</summary>
    [Fact]
    public async Task Files_of_many_lengths_are_told_apart_without_reading_the_earlier_ones_again()
    {
        await using var scenario = await CreateScenarioAsync();
        void Write(int file) => scenario.Write($"{file:000}", [.. Range(0, 33 + (file % 30)), .. Of([1000 + file])]);
        Enumerable.Range(0, 100).ToList().ForEach(Write);
        var worker = await scenario.WatchAsync("--after", "delete");
        await worker.WaitUntilAsync(() => Task.FromResult(Directory.GetFiles(scenario.Inbox) is []), "the files to go");

        Enumerable.Range(100, 100).ToList().ForEach(Write);

        await scenario.AwaitCountAsync(worker, "logs.records where n >= 1000", 200);
    }

    [Theory]
    [InlineData("abcdef", "abcdxy", true)]
    [InlineData("abxy", "abxz", true)]
    [InlineData("abx", "abcy", true)]
    [InlineData("abx", "abxy", false)]
    [InlineData("ab", "abcy", false)]
    [InlineData("abcdefg", "abcdefgh", false)]
    public void Nodes_diverge_unless_one_content_starts_the_other(string one, string other, bool expected)
    {
        var tree = new ContentTree();
        tree.Add("abcdef"u8);

        var first = tree.Add(Encoding.ASCII.GetBytes(one));
        var second = tree.Add(Encoding.ASCII.GetBytes(other));

        Assert.Equal(expected, first.DivergesFrom(second));
        Assert.Equal(expected, second.DivergesFrom(first));
    }
}
