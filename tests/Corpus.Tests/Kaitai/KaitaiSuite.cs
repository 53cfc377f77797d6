using System.Text.Json.Nodes;

namespace Ingest.Corpus.Tests.Kaitai;

/// <summary>Kaitai Struct's public test layouts and format gallery, in the folder of test data.</summary>
internal static class KaitaiSuite
{
    private static readonly JsonNode Cases = JsonNode.Parse(File.ReadAllText(PathOf("cases.json")))!;

    public static IReadOnlyList<string> ImportPaths => [PathOf("formats/ks_path"), PathOf("gallery")];

    public static IEnumerable<string> Gallery => Cases["gallery"]!.AsArray().Select(layout => (string)layout!);

    public static IEnumerable<string> Invalid => Cases["invalid"]!.AsArray().Select(layout => (string)layout!);

    public static IEnumerable<DecodeCase> Decode =>
        Cases["decode"]!
            .AsArray()
            .Select(each => new DecodeCase(
                (string)each!["layout"]!,
                (string)each["data"]!,
                (bool?)each["fails"] ?? false,
                [.. each["values"]?.AsArray().Select(pair => ((string)pair![0]!, pair[1])) ?? []]
            ));

    public static string PathOf(string relative) => TestData.PathOf($"kaitai/{relative}");

    public static string[] LayoutOptions(string layout) =>
        ["--layout", PathOf(layout), .. ImportPaths.Select(folder => $"--import-path={folder}")];
}

internal sealed record DecodeCase(
    string Layout,
    string Data,
    bool Fails,
    IReadOnlyList<(string Expression, JsonNode? Value)> Answers
);
