using Ingest.Parsers.Language;
using Ingest.Parsers.Model;

namespace Ingest.Sources.Kafka.Client;

/// <summary>Reads client properties as kcat and the cloud consoles write them. A backslash is itself, unless it ends a line and so continues it.</summary>
internal static class PropertiesFile
{
    /// <param name="mistakes">Gets one for each line that cannot be used. None quotes its line, which may hold a secret.</param>
    public static Dictionary<string, string> Read(string path, List<Exception> mistakes)
    {
        var lines = SourceText.Read(path, "properties file").Text.Split('\n', StringSplitOptions.TrimEntries);
        var properties = new Dictionary<string, string>();
        for (var index = 0; index < lines.Length; index++)
        {
            var (line, position) = (lines[index], new SourcePosition(path, index + 1, 1));
            if (line is "" or ['#' or '!', ..])
            {
                continue;
            }

            while (line.EndsWith('\\') && index + 1 < lines.Length)
            {
                line = line[..^1] + lines[++index];
            }

            if (Add(line, properties) is { } problem)
            {
                mistakes.Add(new DiagnosticException(position, problem));
            }
        }

        return properties;
    }

    private static string? Add(string line, Dictionary<string, string> properties)
    {
        if (line.Split('=', 2, StringSplitOptions.TrimEntries) is not [var name, var value])
        {
            return "expected name=value, such as security.protocol=SASL_SSL, or a comment that begins with #.";
        }

        properties[name] = value;
        return ClientProperty.FindProblem(name, value);
    }
}
