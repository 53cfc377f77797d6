namespace Ingest.Tests.Docs;

public sealed class LinkTests
{
    private static readonly string Readme = Repository.PathOf("README.md");

    private static readonly string[] Pages = Directory.GetFiles(
        Repository.PathOf("docs"),
        "*.md",
        SearchOption.AllDirectories
    );

    [Fact]
    public void Every_relative_link_and_anchor_resolves() =>
        Assert.All(Pages.Append(Readme), page => Assert.Empty(new MarkdownPage(page).BrokenLinks));

    [Fact]
    public void Readme_links_to_every_page()
    {
        var readme = new MarkdownPage(Readme);

        Assert.NotEmpty(Pages);
        Assert.Empty(Pages.Except(readme.RelativeLinks.Select(readme.TargetOf)));
    }

    [Fact]
    public void Missing_file_or_heading_is_a_broken_link()
    {
        using var folder = new TempFolder();
        folder.Write("other.md", "# Column types: `-as`\n\n```sh\n# comment\n```\n");
        var page = folder.Write(
            "page.md",
            """
            # Two words

            Good: [a](other.md), [`b`](other.md#column-types--as), [c](#two-words), [d](https://example.com/none).
            Not a link: `items[0](none)`.
            Broken: [e](gone.md), ![f](gone.png), [g](#gone), [h](other.md#comment), [i](gone.md#two-words).
            """
        );

        Assert.Equal(
            ["gone.md", "gone.png", "#gone", "other.md#comment", "gone.md#two-words"],
            new MarkdownPage(page).BrokenLinks
        );
    }
}
