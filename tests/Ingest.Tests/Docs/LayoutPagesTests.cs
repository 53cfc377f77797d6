using System.Text.RegularExpressions;

namespace Ingest.Tests.Docs;

/// <summary>
/// Follows the pages about layouts as a reader would: saves each layout, types each command, and compares what it
/// prints.
/// </summary>
public sealed partial class LayoutPagesTests
{
    [Theory]
    [InlineData("README.md", 7)]
    [InlineData("docs/guides/tutorial.md", 8)]
    [InlineData("docs/guides/state.md", 4)]
    [InlineData("docs/guides/payloads.md", 4)]
    [InlineData("docs/reference/mapping.md", 1)]
    [InlineData("docs/formats/import-c.md", 4)]
    [InlineData("docs/formats/import-pascal.md", 4)]
    [InlineData("docs/formats/import-cobol.md", 4)]
    [InlineData("docs/formats/import-protobuf.md", 7)]
    [InlineData("docs/formats/import-mavlink.md", 3)]
    [InlineData("docs/formats/import-dbc.md", 3)]
    public async Task Page_prints_what_it_shows(string page, int leastCommands)
    {
        await using var database = await TestDatabase.CreateAsync();
        await using var shell = ReaderShell.Create(database.Url);

        Assert.True(await FollowAsync(page, shell) >= leastCommands);
    }

    [Fact]
    public async Task Language_reference_prints_what_it_shows()
    {
        await using var shell = ReaderShell.Create(database: null);
        Assert.True(await FollowAsync("docs/guides/layouts.md", shell) >= 4);

        var page = await File.ReadAllTextAsync(Repository.PathOf("docs/guides/layouts.md"));
        var examples = ExampleRow().Matches(page.Split("## Expressions")[1].Split("\n## ")[0]);
        var result = await CommandRunner.RunOnceAsync([
            "inspect",
            shell.Folder.PathOf("door.bin"),
            "--layout",
            shell.Folder.PathOf("door.ksy"),
            .. examples.Select(row => $"--eval={row.Groups["expression"]}"),
        ]);

        Assert.NotEmpty(examples);
        Assert.Equal(examples.Select(row => row.Groups["value"].Value), result.Expect(0).Lines);
    }

    /// <returns>The number of commands typed.</returns>
    private static async Task<int> FollowAsync(string page, CommandRunner shell)
    {
        var typed = 0;
        foreach (Match block in Block().Matches(await File.ReadAllTextAsync(Repository.PathOf(page))))
        {
            var text = block.Groups["text"].Value;
            if (block.Groups["file"].Success)
            {
                shell.Folder.Write(block.Groups["file"].Value, text);
                continue;
            }

            foreach (var step in ("\n" + text).Split("\n$ ").Skip(1))
            {
                await TypeAsync(step, shell);
                typed++;
            }
        }

        return typed;
    }

    /// <summary>Runs the first line of a step, and expects it to print the other lines.</summary>
    private static async Task TypeAsync(string step, CommandRunner shell)
    {
        var command = step.Split('\n')[0];
        var shown = step[command.Length..].Trim();

        var printed = (await shell.RunProcessAsync("-c", $"exec 2>&1; {command}")).Out.Trim();

        // Three dots stand for what varies: lines about the server, or the time taken.
        var pattern = EscapedDots().Replace(Regex.Escape(shown), ".*");
        Assert.True(Regex.IsMatch(printed, $@"\A{pattern}\z", RegexOptions.Singleline), $"$ {command}\n{printed}");
    }

    [GeneratedRegex(@"(?<=^|\\n|in\\ )(\\\.){3}(\\n|$)")]
    private static partial Regex EscapedDots();

    /// <summary>A block that follows the name of the file to save it in, or a block of commands and output.</summary>
    [GeneratedRegex(
        @"(`(?<file>\w+\.\w+)`:\n\n```(?!console)\w+|```console)\n(?<text>.*?)```",
        RegexOptions.Singleline
    )]
    private static partial Regex Block();

    [GeneratedRegex(@"^\| `(?<expression>.+?)` \| `(?<value>.+?)` \|", RegexOptions.Multiline)]
    private static partial Regex ExampleRow();
}
