using System.Text.Json.Nodes;

namespace Ingest.Corpus.Tests.Kaitai;

/// <summary>Kaitai Struct's public test layouts and format gallery, in the folder of test data.</summary>
internal static class KaitaiSuite
{
    private static readonly string Folder = Path.Combine(
        Environment.GetEnvironmentVariable("INGEST_TEST_DATA") ?? throw new InvalidOperationException("Set INGEST_TEST_DATA to the folder of test data."), "kaitai");

    private static readonly JsonNode Cases = JsonNode.Parse(File.ReadAllText(PathOf("cases.json")))!;

    public static IReadOnlyList<string> ImportPaths => [PathOf("formats/ks_path"), PathOf("gallery")];

    public static IEnumerable<string> Gallery => Cases["gallery"]!.AsArray().Select(layout => (string)layout!);

    /// <summary>The layouts and data files that decode without an error.</summary>
    public static IEnumerable<(string Layout, string Data)> Decodable =>
        Cases["decode"]!.AsArray().Where(each => (bool?)each!["fails"] != true).Select(each => ((string)each!["layout"]!, (string)each["data"]!));

    public static string PathOf(string relative) => Path.Combine(Folder, relative);

    public static string[] LayoutOptions(string layout) => ["--layout", PathOf(layout), .. ImportPaths.Select(folder => $"--import-path={folder}")];
}
