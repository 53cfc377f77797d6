using Ingest.Formats.Layouts;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Parsers.Tests.Language;

/// <summary>
/// In the files under Invalid, <c>===</c> starts a layout and <c>&gt;&gt;&gt;</c> each message that it must give.
/// </summary>
public sealed class InvalidLayoutTests
{
    private const string MessageMark = ">>> ";

    private static readonly Dictionary<string, string[]> Cases = Directory
        .GetFiles(Repository.PathOf("tests/Parsers.Tests/Language/Invalid"))
        .SelectMany(path => File.ReadAllText(path).Split("=== ", StringSplitOptions.RemoveEmptyEntries))
        .Select(text => text.TrimEnd('\n').Split('\n'))
        .ToDictionary(lines => lines[0], lines => lines[1..]);

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Wrong_layout_gives_its_messages(string name)
    {
        var lines = Cases[name].ToLookup(line => line.StartsWith(MessageMark));
        var text = string.Concat(lines[false].Select(line => line + "\n"));

        var error = Assert.Throws<DiagnosticException>(() => LayoutLoader.Parse(text, "t.ksy"));

        Assert.Equal(
            lines[true].Select(line => $"t.ksy:{line[MessageMark.Length..]}"),
            error.Diagnostics.Select(diagnostic => diagnostic.ToString())
        );
        Assert.All(error.Diagnostics, diagnostic =>
            Assert.Equal(text.Split('\n')[diagnostic.Position.Line - 1], diagnostic.SourceLine)
        );
    }
}
