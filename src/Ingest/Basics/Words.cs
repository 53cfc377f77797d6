using System.Text;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Basics;

/// <summary>The words that settings choose among: how we spell them, and which one a user means.</summary>
internal static class Words
{
    /// <summary>Our word, and what other programs call the same.</summary>
    private static readonly Dictionary<string, string[]> Synonyms = new()
    {
        ["debug"] = ["trace", "verbose"],
        ["info"] = ["information"],
        ["warning"] = ["warn"],
        ["error"] = ["err"],
        ["text"] = ["plain", "txt"],
        ["jsonl"] = ["ndjson", "jsonlines"],
        ["none"] = ["no", "off", "false"],
        ["gzip"] = ["gz"],
        ["zstd"] = ["zst", "zstandard"],
        ["hex"] = ["hexadecimal"],
        ["base64"] = ["b64"],
        ["compiler"] = ["compiled"],
        ["interpreter"] = ["interpreted"],
        ["hour"] = ["hourly", "1hour", "1h"],
        ["day"] = ["daily", "1day", "1d"],
        ["week"] = ["weekly", "1week", "1w"],
        ["month"] = ["monthly", "1month"],
        ["year"] = ["yearly", "1year", "1y"],
    };

    /// <summary>The choice that the text means, whatever its case and punctuation; null if there is none.</summary>
    public static string? Find(string text, IReadOnlyList<string> choices)
    {
        var word = Spelling.Squeeze(text);
        return choices.FirstOrDefault(choice => Spelling.Squeeze(choice) == word)
            ?? choices.FirstOrDefault(choice => word == $"{choice}s" || $"{word}s" == choice)
            ?? choices.FirstOrDefault(choice => Synonyms.GetValueOrDefault(choice, []).Contains(word));
    }

    /// <summary>"a, b or c".</summary>
    public static string Alternatives(string[] words) => string.Join(", ", words[..^1]) + $" or {words[^1]}";

    /// <summary>An enum's member as settings and labels spell it, such as <c>name-and-content</c>.</summary>
    public static string Of<T>(T member)
        where T : struct, Enum => ToKebabCase(member.ToString());

    public static string ToKebabCase(string name)
    {
        var word = new StringBuilder();
        foreach (var letter in name)
        {
            if (char.IsUpper(letter) && word.Length > 0)
            {
                word.Append('-');
            }

            word.Append(char.ToLowerInvariant(letter));
        }

        return word.ToString();
    }
}
