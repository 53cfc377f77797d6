namespace Ingest.Cli.Completion;

internal static class ScriptText
{
    public static string Lines(IEnumerable<string> lines) => string.Join('\n', lines);

    /// <summary>This quoting means the same in all three shells, for text without backslashes.</summary>
    public static string Quote(string text) => "'" + text.Replace("'", @"'\''") + "'";
}
