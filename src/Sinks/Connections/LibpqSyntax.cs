using System.Text.RegularExpressions;
using Ingest.Parsers;

namespace Ingest.Sinks.Connections;

/// <summary>Reads libpq's two ways to name a database into its keywords. Errors never quote the text, which may hold a password.</summary>
internal static partial class LibpqSyntax
{
    public static bool IsUrl(string text) =>
        text.StartsWith("postgres://", StringComparison.OrdinalIgnoreCase) || text.StartsWith("postgresql://", StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether the text is pairs with spaces between them, where an Npgsql string has semicolons.</summary>
    public static bool IsPairs(string text) =>
        Pairs().Match(text) is { Success: true } match
        && match.Groups["key"].Captures.Zip(match.Groups["value"].Captures).All(pair =>
            !pair.Second.Value.Contains(';') || pair.Second.Value.StartsWith('\'') || (pair.First.Value == "password" && match.Groups["key"].Captures.Count > 1));

    public static Dictionary<string, string> ReadPairs(string text)
    {
        var groups = Pairs().Match(text).Groups;
        var keywords = new Dictionary<string, string>();
        foreach (var (key, value) in groups["key"].Captures.Zip(groups["value"].Captures))
        {
            keywords[key.Value] = Escape().Replace(value.Value is ['\'', .. var quoted, '\''] ? quoted : value.Value, "$1");
        }

        return keywords;
    }

    /// <summary>Reads <c>postgres://[user[:password]@][host][:port][,...][/dbname][?keyword=value&amp;...]</c>.</summary>
    public static Dictionary<string, string> ReadUrl(string url)
    {
        var match = Url().Match(url);
        if (!match.Success)
        {
            throw new UsageException(
                "--db is not a valid URL. Write postgres://USER:PASSWORD@HOST:PORT/DATABASE, with any / ? or % in the password as %2F, %3F or %25.");
        }

        var keywords = new Dictionary<string, string>();
        foreach (var keyword in (string[])["user", "password", "dbname"])
        {
            keywords[keyword] = Uri.UnescapeDataString(match.Groups[keyword].Value);
        }

        keywords["host"] = string.Join(',', match.Groups["host"].Captures.Select(host => Uri.UnescapeDataString(host.Value.Trim('[', ']'))));
        keywords["port"] = string.Join(',', match.Groups["port"].Captures.Select(port => port.Value.TrimStart(':')));
        foreach (var (key, value) in match.Groups["key"].Captures.Zip(match.Groups["value"].Captures))
        {
            keywords[Uri.UnescapeDataString(key.Value)] = Uri.UnescapeDataString(value.Value);
        }

        return keywords;
    }

    [GeneratedRegex("""^(?>\s*(?<key>[a-z_]+)\s*=\s*(?<value>'(?:[^'\\]|\\.)*'|(?:[^\s\\]|\\.)*)(?=\s|$))+\s*$""")]
    private static partial Regex Pairs();

    [GeneratedRegex(@"\\(.)")]
    private static partial Regex Escape();

    // A password may hold @ and #: the last @ before the path ends it. A stray @ in the path is a password with a slash in it.
    [GeneratedRegex("""
        ^\w+://
        (?:(?<user>[^:/?]*)(?::(?<password>[^/?]*))?@)?
        (?<host>\[[^\]]*\]|[^:/?,@]*)(?<port>:\d*|)
        (?:,(?<host>\[[^\]]*\]|[^:/?,@]*)(?<port>:\d*|))*
        (?:/(?<dbname>[^?@]*))?
        (?:\?(?:(?<key>[^=&@]+)=(?<value>[^&]*)(?:&|$))*)?$
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Url();
}
