using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Ingest.Formats.Layouts;

namespace Ingest.Corpus.Tests.Kaitai;

/// <summary>
/// Holds the tables to <c>inspect</c>, which <see cref="KaitaiAnswersTests"/> holds to the published answers.
/// </summary>
public sealed class KaitaiTablesTests(KaitaiTablesTests.SharedDatabase shared)
    : IClassFixture<KaitaiTablesTests.SharedDatabase>
{
    private readonly TestDatabase _database = shared.Database;

    public static TheoryData<string> Gallery => [.. KaitaiSuite.Gallery];

    public static TheoryData<string, string> Decodable =>
        [.. KaitaiSuite.Decode.Where(each => !each.Fails).Select(each => (each.Layout, each.Data))];

    [Theory]
    [MemberData(nameof(Gallery))]
    public async Task PostgreSQL_accepts_the_tables_of_a_published_layout(string layout)
    {
        var schema = $"gallery_{Path.GetFileNameWithoutExtension(layout)}";
        var script = (
            await CommandRunner.RunOnceAsync(["schema", "--schema", schema, .. KaitaiSuite.LayoutOptions(layout)])
        )
            .Expect(0)
            .Out;

        await _database.ExecuteAsync(script);

        Assert.True(
            await _database.ScalarAsync<bool>("SELECT EXISTS (SELECT FROM pg_tables WHERE schemaname = $1)", schema)
        );
    }

    [Theory]
    [MemberData(nameof(Decodable))]
    public async Task Stored_values_equal_what_inspect_prints(string layout, string data)
    {
        await using var ingest = new CommandRunner(_database.Url);
        var schema = $"{Path.GetFileNameWithoutExtension(layout)}_{Path.GetFileNameWithoutExtension(data)}";
        schema = schema[..Math.Min(schema.Length, 63)];
        string[] input = [KaitaiSuite.PathOf(data), .. KaitaiSuite.LayoutOptions(layout)];
        var printed = await ingest.RunAsync(["inspect", .. input, "--format", "json"]);

        var load = await ingest.RunAsync(["load", .. input, "--schema", schema]);

        // A case may have an instance that cannot be evaluated, and that it does not ask for. Then neither command may
        // pass it.
        if (printed.ExitCode == 1)
        {
            Assert.Contains(Regex.Match(printed.Error, @"at byte \d+: (.+)").Groups[1].Value, load.Expect(1).Error);
            return;
        }

        var comparison = new StoredTree(
            LayoutLoader.Load(KaitaiSuite.PathOf(layout), KaitaiSuite.ImportPaths),
            _database,
            schema
        );
        Assert.Empty(await comparison.FindDifferencesAsync(JsonNode.Parse(printed.Expect(0).Out)!));

        // Many cases read only the start of a data file that they share with others.
        var rejects = await _database.RowsAsync(
            "SELECT reason FROM ingest.rejects JOIN ingest.sources ON sources.id = source_id WHERE schema_name = $1",
            schema
        );
        Assert.All(rejects, reason => Assert.Contains("follow the last field", reason));
        load.Expect(rejects.Count == 0 ? 0 : 1);
    }

    public sealed class SharedDatabase : IAsyncLifetime
    {
        internal TestDatabase Database { get; private set; } = null!;

        public async ValueTask InitializeAsync() => Database = await TestDatabase.CreateAsync();

        public ValueTask DisposeAsync() => Database.DisposeAsync();
    }
}
