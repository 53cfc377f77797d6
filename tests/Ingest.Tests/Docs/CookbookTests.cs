using System.Text;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Conversions;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Processes;
using Ingest.Sinks.Mapping.Warnings;
using Ingest.Sinks.Rows;
using Ingest.TestSupport.Kaitai;

namespace Ingest.Tests.Docs;

/// <summary>Pastes each recipe into a shell, and compares what its queries print with the page.</summary>
public sealed class CookbookTests
{
    /// <summary>
    /// Runs the real command, but keeps the report of a load apart from the output of the queries, and notes its exit
    /// code, which the shell would forget.
    /// </summary>
    private const string WatchLoads = """
        : > load-exit-codes
        ingest() {
          if [ "$1" = load ]; then
            command ingest "$@" >&2
            echo $? >> load-exit-codes
          else
            command ingest "$@"
          fi
        }

        """;

    [Theory]
    [InlineData("compiler")]
    [InlineData("interpreter")]
    public async Task Every_recipe_prints_what_it_shows_when_pasted_into_a_shell(string decoder)
    {
        await using var database = await TestDatabase.CreateAsync();
        await using var shell = ReaderShell.Create(database.Url);
        shell.Variables["INGEST_DECODER"] = decoder;

        Assert.NotEmpty(Recipe.All);
        await Assert.AllAsync(Recipe.All, recipe => PasteAsync(recipe, shell));
    }

    [Fact]
    public void Recipes_are_compiled_unless_they_say_otherwise() => Assert.All(Recipe.All, AssertDecoderIsAsStated);

    [Fact]
    public void Kaitais_compiler_takes_every_recipe()
    {
        using var folder = new TempFolder();
        var layouts = Recipe.All.Select((recipe, index) => folder.Write($"recipe{index + 1}.ksy", recipe.Layout));

        KaitaiCompiler.Check(layouts);
    }

    [Fact]
    public void Reference_page_names_every_conversion_and_process()
    {
        var page = File.ReadAllText(Repository.PathOf("docs/reference/layout-keys.md"));

        Assert.All(ConversionCatalogue.Names.Concat(ByteProcess.Names), name => Assert.Matches($"`{name}[`(]", page));
    }

    private static async Task PasteAsync(Recipe recipe, CommandRunner shell)
    {
        // Pasted text arrives on standard input, where a command could swallow the lines that follow it.
        shell.Input = Encoding.UTF8.GetBytes(WatchLoads + recipe.Commands);

        var result = (await shell.RunProcessAsync()).Expect(0);

        Assert.True(result.Out == recipe.QueryOutput, $"It printed:\n{result.Out}\n{result.Error}");
        var exitCodes = await File.ReadAllLinesAsync(shell.Folder.PathOf("load-exit-codes"));
        Assert.Equal([recipe.HasRejects ? "1" : "0"], exitCodes.Distinct());
    }

    private static void AssertDecoderIsAsStated(Recipe recipe)
    {
        var layout = LayoutLoader.Parse(recipe.Layout);
        var reason = TablePlan.Create(layout, new ReadOptions()).InterpreterReason;
        var isInterpreted = reason is not null;

        Assert.Empty(layout.Warnings.Concat(IdleKeys.Find(layout)));
        Assert.True(isInterpreted == recipe.MentionsInterpreter, reason ?? "It is compiled now.");
    }
}
