using System.Text.RegularExpressions;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using Ingest.Sources.Kafka.Client.Java;

namespace Ingest.Sources.Kafka.Client;

/// <summary>A property as the user gave it.</summary>
/// <param name="Mistake">Makes an error that names where it was given.</param>
/// <param name="IsFromJavaFile">A name that both clients have then means what it does in Java.</param>
internal sealed record GivenProperty(
    string Name,
    string Value,
    Func<string, Exception> Mistake,
    bool IsFromJavaFile = false
);

/// <summary>
/// Reads client properties as kcat or Java does. For kcat a backslash is itself, unless it ends a line and so continues
/// it. A file that has anything that only Java takes is Java's, in which backslashes start escapes.
/// </summary>
internal static partial class PropertiesFile
{
    /// <summary>A blank ends only a name with a dot, so that stray words are not taken for properties.</summary>
    [GeneratedRegex(@"^(?<name>[^\s=:]+)\s*(?<separator>[=:])\s*(?<value>.*)|^(?<name>\S+\.\S+)\s+(?<value>.+)")]
    private static partial Regex Entry { get; }

    [GeneratedRegex(@"\\(u(?<code>[0-9A-Fa-f]{4})|(?<letter>.))")]
    private static partial Regex Escape { get; }

    /// <param name="mistakes">Gets one for each line that is no property, without quoting it: it may be secret.</param>
    public static List<GivenProperty> Read(string path, List<Exception> mistakes)
    {
        var lines = SourceText.Read(path, "properties file").Text.Split('\n', StringSplitOptions.TrimEntries);
        var isJava = Join(lines, isJava: false).Any(line => IsJavaOnly(Entry.Match(line.Text)));
        var properties = new List<GivenProperty>();
        foreach (var (number, text) in Join(lines, isJava))
        {
            var position = new SourcePosition(path, number, 1);
            if (Entry.Match(text) is { Success: true } entry)
            {
                var value = isJava ? Unescape(entry.Groups["value"].Value).Trim() : entry.Groups["value"].Value;
                properties.Add(new(entry.Groups["name"].Value, value, Mistake, isJava));
            }
            else
            {
                mistakes.Add(
                    Mistake(
                        "expected name=value, such as security.protocol=SASL_SSL, or a comment that begins with #. "
                            + "A line that goes on in the next must end with a backslash."
                    )
                );
            }

            Exception Mistake(string problem) => new DiagnosticException(position, problem);
        }

        return properties;
    }

    /// <summary>Resolves Java's escapes. A backslash before any other character is dropped.</summary>
    public static string Unescape(string text) => Escape.Replace(text, escape => escape.Groups["letter"].Value switch
            {
                "" => $"{(char)Convert.ToInt32(escape.Groups["code"].Value, 16)}",
                "t" => "\t",
                "n" => "\n",
                "r" => "\r",
                "f" => "\f",
                var letter => letter,
            });

    private static bool IsJavaOnly(Match entry)
    {
        var name = entry.Groups["name"].Value;
        var hasEscapedPort = name == "bootstrap.servers" && entry.Groups["value"].Value.Contains(@"\:");
        var hasOtherSeparator = entry.Groups["separator"].Value != "=";
        return entry.Success && (hasOtherSeparator || hasEscapedPort || JavaNames.IsJavaOnly(name));
    }

    private static IEnumerable<(int Number, string Text)> Join(string[] lines, bool isJava)
    {
        for (var index = 0; index < lines.Length; index++)
        {
            var number = index + 1;
            var line = lines[index];
            if (line is "" or ['#' or '!', ..])
            {
                continue;
            }

            while (Continues(line) && index + 1 < lines.Length)
            {
                line = line[..^1] + lines[++index];
            }

            yield return (number, isJava && Continues(line) ? line[..^1] : line);
        }

        bool Continues(string line) =>
            isJava ? (line.Length - line.TrimEnd('\\').Length) % 2 == 1 : line.EndsWith('\\');
    }
}
