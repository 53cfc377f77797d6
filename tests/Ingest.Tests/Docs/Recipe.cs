namespace Ingest.Tests.Docs;

/// <summary>One recipe of the cookbook: commands to paste, and what their queries print.</summary>
internal sealed class Recipe(string text)
{
    public static IReadOnlyList<Recipe> All { get; } = ReadCookbook();

    public string Title => text.Split('\n')[0];

    public string Commands => Between("```sh\n", "```");

    /// <summary>The layout that the commands save.</summary>
    public string Layout => Between("<<'EOF'\n", "\nEOF\n");

    public string QueryOutput => Between("```text\n", "```");

    public bool HasRejects => Commands.Contains("ingest.rejects");

    public bool MentionsInterpreter => text.Contains("interpreter");

    public override string ToString() => Title;

    private static List<Recipe> ReadCookbook()
    {
        var page = File.ReadAllText(Repository.PathOf("docs/guides/cookbook.md"));
        return [.. page.Split("\n### ").Skip(1).Select(section => new Recipe(section))];
    }

    private string Between(string start, string end) => text.Split(start)[1].Split(end)[0];
}
