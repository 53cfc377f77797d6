using Ingest.Parsers.Diagnostics;

namespace Ingest.Settings;

/// <summary>Finds which of a few words a user means, whatever their case and punctuation.</summary>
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

    /// <summary>The choice as we spell it; null if the text is none of them.</summary>
    public static string? Find(string text, IReadOnlyList<string> choices)
    {
        var word = Spelling.Squeeze(text);
        return choices.FirstOrDefault(choice => Spelling.Squeeze(choice) == word)
            ?? choices.FirstOrDefault(choice => word == $"{choice}s" || $"{word}s" == choice)
            ?? choices.FirstOrDefault(choice => Synonyms.GetValueOrDefault(choice, []).Contains(word));
    }
}
