using System.Text;
using System.Text.RegularExpressions;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Conversions;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Processes;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;
using Ingest.TestSupport.Kaitai;

namespace Ingest.Tests.Docs;

/// <summary>Loads each recipe's input with its layout, and asks its queries, all as the page has them.</summary>
public sealed partial class CookbookTests
{
    private static readonly List<Recipe> Recipes =
    [
        .. File.ReadAllText(Repository.PathOf("docs/guides/cookbook.md"))
            .Split("\n### ")
            .Skip(1)
            .Select(text => new Recipe(text)),
    ];

    [Theory]
    [InlineData("compiler")]
    [InlineData("interpreter")]
    public async Task Every_recipe_gives_the_rows_that_it_shows(string decoder)
    {
        await using var database = await TestDatabase.CreateAsync();
        await using var ingest = new CommandRunner(database.Url);

        Assert.NotEmpty(Recipes);
        await Assert.AllAsync(Recipes, async recipe =>
        {
            var layout = ingest.Folder.Write("recipe.ksy", recipe.Layout);
            foreach (var (index, input) in recipe.Inputs.Index())
            {
                var options = input.StartsWith('#') ? input.Split('\n')[0].Split(' ')[1..] : [];
                var file = ingest.Folder.Write(
                    $"input{index}",
                    ToBytes(options.Length > 0 ? input.Split('\n', 2)[1] : input)
                );
                (await ingest.RunAsync(["load", file, "--layout", layout, "--decoder", decoder, .. options])).Expect(
                    recipe.HasRejects ? 1 : 0
                );
            }

            foreach (var query in recipe.Queries.Select(query => query.Split("\n-- ")))
            {
                Assert.Equal(query[1..], await database.RowsAsync(query[0]));
            }
        });
    }

    [Fact]
    public void Recipes_are_compiled_unless_they_say_otherwise() => Assert.All(Recipes, recipe =>
        {
            var layout = LayoutLoader.Parse(recipe.Layout);
            var reason = TablePlan.Create(layout, new ReadOptions()).InterpreterReason;

            Assert.Empty(layout.Warnings.Concat(IdleKeys.Find(layout)));
            Assert.True(reason is not null == recipe.Text.Contains("interpreter"), reason ?? "It is compiled now.");
        });

    [Fact]
    public void Kaitais_compiler_takes_every_recipe()
    {
        using var folder = new TempFolder();

        KaitaiCompiler.Check(Recipes.Select((recipe, index) => folder.Write($"recipe{index + 1}.ksy", recipe.Layout)));
    }

    [Fact]
    public void Reference_page_names_every_conversion_and_process()
    {
        var page = File.ReadAllText(Repository.PathOf("docs/reference/layout-keys.md"));

        Assert.All(CellWriters.Names.Concat(ByteProcess.Names), name => Assert.Matches($"`{name}[`(]", page));
    }

    private static byte[] ToBytes(string input) =>
        [
            .. Piece()
                .Matches(input)
                .SelectMany(piece =>
                    piece.Groups["text"].Success
                        ? Encoding.ASCII.GetBytes(piece.Groups["text"].Value)
                        : Enumerable.Repeat(
                            Convert.ToByte(piece.Groups["hex"].Value, 16),
                            piece.Groups["count"].Success ? int.Parse(piece.Groups["count"].Value) : 1
                        )
                ),
        ];

    [GeneratedRegex(
        """
            "(?<text>[^"]*)"|((?<count>\d+)×)?(?<hex>\S+)
            """
    )]
    private static partial Regex Piece();

    private sealed record Recipe(string Text)
    {
        public string Layout => Block("yaml");

        public string[] Inputs => Block("bytes").Split("\n\n");

        public string[] Queries => Block("sql").Split("\n\n");

        public bool HasRejects => Block("sql").Contains("ingest.rejects");

        public override string ToString() => Text.Split('\n')[0];

        private string Block(string language) => Text.Split($"```{language}\n")[1].Split("\n```")[0];
    }
}
