using System.Text.RegularExpressions;

namespace Ingest.Sources.Kafka.Client.Java;

/// <summary>The value of <c>sasl.jaas.config</c>: a login module's class, a flag, and options.</summary>
/// <param name="Module">The class without its package.</param>
internal sealed partial record JaasEntry(string Module, IReadOnlyDictionary<string, string> Options)
{
    [GeneratedRegex(
        """
            ^\s* ([\w$]+\.)* (?<module>[\w$]+) \s+ (required|requisite|sufficient|optional)
            (
                (\s+ | (?<=["']))
                (?<name>[A-Za-z][\w.-]*) \s*=\s*
                (?<value>"(\\.|[^"\\])*" | '(\\.|[^'\\])*' | [^\s"';]+)
            )*
            \s* ;? \s* \z
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Syntax { get; }

    /// <exception cref="FormatException">The message quotes nothing of the text, which holds secrets.</exception>
    public static JaasEntry Parse(string text)
    {
        var entry = Syntax.Match(text);
        if (!entry.Success)
        {
            throw new FormatException(
                $"{JavaNames.Jaas} must be one login module with its options, as in: "
                    + "org.apache.kafka.common.security.plain.PlainLoginModule required "
                    + "username=\"NAME\" password=\"SECRET\";"
            );
        }

        var options = new Dictionary<string, string>();
        foreach (var (name, value) in entry.Groups["name"].Captures.Zip(entry.Groups["value"].Captures))
        {
            var isQuoted = value.Value[0] is '"' or '\'';
            options[name.Value] = isQuoted ? JavaEscapes.Unescape(value.Value[1..^1]) : value.Value;
        }

        return new JaasEntry(entry.Groups["module"].Value, options);
    }
}
