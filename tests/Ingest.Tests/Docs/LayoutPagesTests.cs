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
    [InlineData("docs/reference/mapping.md", 1)]
    [InlineData("docs/formats/import-c.md", 4)]
    [InlineData("docs/formats/import-pascal.md", 4)]
    [InlineData("docs/formats/import-cobol.md", 4)]
    [InlineData("docs/formats/import-protobuf.md", 7)]
    public async Task Page_prints_what_it_shows(string page, int leastCommands)
    {
        await using var database = await TestDatabase.CreateAsync();
        await using var shell = CreateShell(database.Url);

        Assert.True(await FollowAsync(page, shell) >= leastCommands);
    }

    [Fact]
    public async Task Language_reference_prints_what_it_shows()
    {
        await using var shell = CreateShell(database: null);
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

    private static CommandRunner CreateShell(string? database)
    {
        var shell = new CommandRunner(database) { Program = "bash" };
        shell.Variables["PATH"] = $"{AppContext.BaseDirectory}:{shell.Variables["PATH"]}";
        return shell;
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

            foreach (var step in ("\n" + text).Split("\n$ ").Skip(1).Select(step => step.Split('\n', 2)))
            {
                var printed = (await shell.RunProcessAsync("-c", $"exec 2>&1; {step[0]}")).Out.Trim();

                // Three dots stand for what varies: lines about the server, or the time taken.
                var shown = Regex.Replace(
                    Regex.Escape(step.ElementAtOrDefault(1)?.Trim() ?? ""),
                    @"(?<=^|\\n|in\\ )(\\\.){3}(\\n|$)",
                    ".*"
                );
                Assert.True(
                    Regex.IsMatch(printed, $@"\A{shown}\z", RegexOptions.Singleline),
                    $"$ {step[0]}\n{printed}"
                );
                typed++;
            }
        }

        return typed;
    }

    [GeneratedRegex(
        @"(`(?<file>\w+\.\w+)`:\n\n```(?!console)\w+|```console)\n(?<text>.*?)```",
        RegexOptions.Singleline
    )]
    private static partial Regex Block();

    [GeneratedRegex(@"^\| `(?<expression>.+?)` \| `(?<value>.+?)` \|", RegexOptions.Multiline)]
    private static partial Regex ExampleRow();
}
