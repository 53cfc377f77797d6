using System.Text.RegularExpressions;

namespace Ingest.Tests.Docs;

/// <summary>The links and the headings of a Markdown file. What stands in a code block is neither.</summary>
internal sealed partial class MarkdownPage(string path)
{
    private readonly string _prose = CodeBlock().Replace(File.ReadAllText(path), "");

    /// <summary>The targets of links and images, as they are written, but for those on other sites.</summary>
    public IEnumerable<string> RelativeLinks =>
        Link()
            .Matches(CodeSpan().Replace(_prose, ""))
            .Select(link => link.Groups["target"].Value)
            .Where(target => !target.Contains("://"));

    public IEnumerable<string> BrokenLinks => RelativeLinks.Where(link => !Resolves(link));

    private IEnumerable<string> Anchors =>
        Heading().Matches(_prose).Select(line => AnchorOf(line.Groups["title"].Value));

    /// <summary>The full path of the file or folder that a link of this page names.</summary>
    public string TargetOf(string link)
    {
        var file = link.Split('#')[0];
        return file == "" ? path : Path.GetFullPath(file, Path.GetDirectoryName(path)!);
    }

    /// <summary>GitHub's rule: lower case, no punctuation, and a hyphen for each space.</summary>
    private static string AnchorOf(string title) =>
        Punctuation().Replace(title.ToLowerInvariant(), "").Replace(' ', '-');

    private bool Resolves(string link)
    {
        var target = TargetOf(link);
        if (link.Split('#') is [_, var anchor])
        {
            return File.Exists(target) && new MarkdownPage(target).Anchors.Contains(anchor);
        }

        return Path.Exists(target);
    }

    [GeneratedRegex("^ *```.*?^ *```", RegexOptions.Singleline | RegexOptions.Multiline)]
    private static partial Regex CodeBlock();

    [GeneratedRegex("`[^`\n]*`")]
    private static partial Regex CodeSpan();

    [GeneratedRegex(@"\]\((?<target>[^)\s]+)\)")]
    private static partial Regex Link();

    [GeneratedRegex("^#+ (?<title>.+)$", RegexOptions.Multiline)]
    private static partial Regex Heading();

    [GeneratedRegex(@"[^\w -]")]
    private static partial Regex Punctuation();
}
