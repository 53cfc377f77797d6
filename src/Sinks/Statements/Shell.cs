namespace Ingest.Sinks.Statements;

/// <summary>Quotes words for shell commands, both those that we run and those that we suggest.</summary>
internal static class Shell
{
    /// <summary>A word that a POSIX shell reads back as the text.</summary>
    public static string Quote(string text) =>
        text.Length > 0 && text.All(letter => char.IsAsciiLetterOrDigit(letter) || "/._-:,@=".Contains(letter))
            ? text
            : $"'{text.Replace("'", @"'\''")}'";

    public static string Join(IEnumerable<string> words) => string.Join(' ', words.Select(Quote));
}
