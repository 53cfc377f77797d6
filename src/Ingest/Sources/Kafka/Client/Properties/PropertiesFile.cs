using System.Text.RegularExpressions;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using Ingest.Sources.Kafka.Client.Java;

namespace Ingest.Sources.Kafka.Client.Properties;

/// <summary>
/// Reads a file of client properties, written for kcat or for Java. It counts as Java's if it has anything that only
/// Java takes. There a backslash starts an escape; for kcat it is a plain character. In both, a backslash at the end
/// of a line continues that line.
/// </summary>
internal static partial class PropertiesFile
{
    private const string NoProperty =
        "expected name=value, such as security.protocol=SASL_SSL, or a comment that begins with #. "
        + "To continue a value on the next line, end this one with a backslash.";

    /// <summary>A blank ends only a name with a dot, so that stray words are not taken for properties.</summary>
    [GeneratedRegex(@"^(?<name>[^\s=:]+)\s*(?<separator>[=:])\s*(?<value>.*)|^(?<name>\S+\.\S+)\s+(?<value>.+)")]
    private static partial Regex Entry { get; }

    /// <param name="mistakes">Gets one for each line that is no property, without quoting it: it may be secret.</param>
    public static List<GivenProperty> Read(string path, List<Exception> mistakes)
    {
        var lines = SourceText.Read(path, "properties file").Text.Split('\n', StringSplitOptions.TrimEntries);
        var isJava = JoinLines(lines, isJava: false).Any(line => IsJavaOnly(line.Text));
        var properties = new List<GivenProperty>();
        foreach (var (number, text) in JoinLines(lines, isJava))
        {
            var position = new SourcePosition(path, number, 1);
            Exception Mistake(string problem) => new DiagnosticException(position, problem);

            var entry = Entry.Match(text);
            if (!entry.Success)
            {
                mistakes.Add(Mistake(NoProperty));
                continue;
            }

            var written = entry.Groups["value"].Value;
            var value = isJava ? JavaEscapes.Unescape(written).Trim() : written;
            properties.Add(new GivenProperty(entry.Groups["name"].Value, value, Mistake, isJava));
        }

        return properties;
    }

    private static bool IsJavaOnly(string line)
    {
        var entry = Entry.Match(line);
        var name = entry.Groups["name"].Value;
        var hasEscapedPort = name == "bootstrap.servers" && entry.Groups["value"].Value.Contains(@"\:");
        var hasOtherSeparator = entry.Groups["separator"].Value != "=";
        return entry.Success && (hasOtherSeparator || hasEscapedPort || JavaNames.IsJavaOnly(name));
    }

    /// <summary>Joins continued lines, and leaves out comments and empty lines.</summary>
    private static IEnumerable<(int Number, string Text)> JoinLines(string[] lines, bool isJava)
    {
        for (var index = 0; index < lines.Length; index++)
        {
            var number = index + 1;
            var line = lines[index];
            if (line is "" or ['#' or '!', ..])
            {
                continue;
            }

            while (IsContinued(line, isJava) && index + 1 < lines.Length)
            {
                index++;
                line = line[..^1] + lines[index];
            }

            // Java drops a backslash that ends the file.
            if (isJava && IsContinued(line, isJava))
            {
                line = line[..^1];
            }

            yield return (number, line);
        }
    }

    private static bool IsContinued(string line, bool isJava)
    {
        // In Java, two backslashes are the escape for one.
        var backslashCount = line.Length - line.TrimEnd('\\').Length;
        return isJava ? backslashCount % 2 == 1 : backslashCount > 0;
    }
}
