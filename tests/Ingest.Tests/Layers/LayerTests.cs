using System.Text.RegularExpressions;

namespace Ingest.Tests.Layers;

/// <summary>Holds the source to the layers that the architecture page draws.</summary>
public partial class LayerTests
{
    /// <summary>The height of each top-level folder in its project, such as 0 for <c>Parsers/Diagnostics</c>.</summary>
    private static readonly Dictionary<string, int> Heights = ReadDrawing();

    private static readonly string[] Folders = [.. SourceGraph.Files.Keys.Select(SourceGraph.FolderOfFile).Distinct()];

    [GeneratedRegex(@"^```layers\n(.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Drawing { get; }

    [GeneratedRegex(@"^namespace ([\w.]+);", RegexOptions.Multiline)]
    private static partial Regex Namespace { get; }

    [Fact]
    public void Namespaces_follow_folders()
    {
        foreach (var (path, text) in SourceGraph.Files.Where(file => file.Key != "Ingest/Program.cs"))
        {
            var declared = Namespace.Match(text).Groups[1].Value;
            Assert.Equal(SourceGraph.FolderOfFile(path), SourceGraph.FolderOfNamespace(declared));
        }
    }

    [Fact]
    public void Page_draws_every_top_level_folder_and_no_other() =>
        Assert.Equal(Folders.Select(TopOf).Where(top => top != "Ingest").Distinct().Order(), Heights.Keys.Order());

    [Fact]
    public void Folder_uses_only_those_that_are_drawn_below_it()
    {
        var withinProjects = SourceGraph.Uses.Where(use => ProjectOf(use.Folder) == ProjectOf(use.UsedFolder));
        var betweenTops = withinProjects.Where(use => TopOf(use.Folder) != TopOf(use.UsedFolder)).ToList();

        Assert.NotEmpty(betweenTops);
        AssertNone(betweenTops.Where(use => HeightOf(use.Folder) <= HeightOf(use.UsedFolder)));
    }

    [Fact]
    public void No_folder_at_any_depth_is_in_a_cycle()
    {
        // Peeling off the folders that use nothing, or that nothing uses, leaves only cycles.
        var uses = SourceGraph.Uses.Select(BetweenSiblings).DistinctBy(use => (use.Folder, use.UsedFolder)).ToList();
        int removed;
        do
        {
            var users = uses.Select(use => use.Folder).ToHashSet();
            var used = uses.Select(use => use.UsedFolder).ToHashSet();
            removed = uses.RemoveAll(use => !users.Contains(use.UsedFolder) || !used.Contains(use.Folder));
        } while (removed > 0);

        AssertNone(uses);
    }

    [Theory]
    [InlineData("Parsers")]
    [InlineData("Formats")]
    [InlineData("Sinks")]
    public void Library_uses_no_other_project_but_parsers(string library)
    {
        var others = SourceGraph.Uses.Where(use => ProjectOf(use.Folder) == library);
        AssertNone(others.Where(use => ProjectOf(use.UsedFolder) != library && ProjectOf(use.UsedFolder) != "Parsers"));
    }

    [Fact]
    public void Only_the_input_reader_drives_the_framer()
    {
        // Blocks and their contents are framed by parts of the framer of blocks, which only the reader uses.
        Assert.Equal(["BlockQueue", "ContentFramer", "InputReader"], UsersOf("InputFramer"));
        Assert.Equal(["InputReader"], UsersOf("BlockFramer"));

        static IEnumerable<string> UsersOf(string type) =>
            SourceGraph.Uses.Where(use => use.Used == type).Select(use => use.User).Order();
    }

    [Fact]
    public void Parsers_names_no_flag_and_no_part_of_a_database()
    {
        var foreign = new Regex(@"(?<![\w-])--[a-z]{2,}|\bingest [a-z]+|\bCOPY\b|Postgre|Npgsql");
        var mentions =
            from file in SourceGraph.Files
            where ProjectOf(file.Key) == "Parsers"
            from line in file.Value.Split('\n')
            where foreign.IsMatch(line)
            select $"{file.Key}: {line.Trim()}";

        AssertNone(mentions);
    }

    [Theory]
    [InlineData("Parsers", "Parsers.Tests")]
    [InlineData("Formats", "Formats.Tests")]
    [InlineData("Sinks", "Sinks.Tests")]
    [InlineData("Ingest", "Ingest.Tests")]
    public void Tests_mirror_the_source(string project, string testProject)
    {
        // These test the product as a whole, or what ships beside it.
        string[] ofTheWhole = ["Properties", "Layers", "Deploy", "Docs", "EndToEnd"];
        var root = Repository.PathOf($"tests/{testProject}");
        var folders = Directory
            .EnumerateFiles(root, "*.cs", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(root, Path.GetDirectoryName(path)!))
            .Where(folder => !ofTheWhole.Contains(folder.Split('/')[0]));

        AssertNone(folders.Distinct().Where(folder => !Directory.Exists(Repository.PathOf($"src/{project}/{folder}"))));
    }

    /// <summary>Unlike <c>Assert.Empty</c>, it prints all that it found.</summary>
    private static void AssertNone(IEnumerable<object> offenders)
    {
        var lines = string.Join('\n', offenders);
        Assert.True(lines.Length == 0, lines);
    }

    /// <summary>
    /// Counts a sub-folder as part of its parent, up to where the two paths part. So two folders are in a cycle even if
    /// it is their sub-folders that use each other.
    /// </summary>
    private static Use BetweenSiblings(Use use)
    {
        var user = use.Folder.Split('/');
        var used = use.UsedFolder.Split('/');
        var depth = user.AsSpan().CommonPrefixLength(used) + 1;
        return use with
        {
            Folder = string.Join('/', user.Take(depth)),
            UsedFolder = string.Join('/', used.Take(depth)),
        };
    }

    private static string ProjectOf(string folder) => folder.Split('/')[0];

    private static string TopOf(string folder) => string.Join('/', folder.Split('/').Take(2));

    /// <summary>A project's own folder, with the program's entry point, stands above the rest.</summary>
    private static int HeightOf(string folder) => Heights.GetValueOrDefault(TopOf(folder), int.MaxValue);

    /// <summary>A drawing starts with its project, and has a line for each layer, the highest first.</summary>
    private static Dictionary<string, int> ReadDrawing()
    {
        var page = File.ReadAllText(Repository.PathOf("docs/internals/architecture.md"));
        var heights = new Dictionary<string, int>();
        foreach (var drawing in Drawing.Matches(page).Select(match => match.Groups[1].Value))
        {
            var lines = drawing.Split('\n');
            var project = Regex.Match(lines[0], @"src/(\w+)").Groups[1].Value;
            foreach (var (height, line) in lines.Skip(1).Reverse().Index())
            {
                var box = line.Split('│').ElementAtOrDefault(1) ?? "";
                foreach (var folder in box.Split(' ', StringSplitOptions.RemoveEmptyEntries))
                {
                    heights.Add($"{project}/{folder}", height);
                }
            }
        }

        return heights;
    }
}
