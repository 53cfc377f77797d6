using System.Text.RegularExpressions;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Sinks.ConnectionStrings;

/// <summary>Takes apart <c>scheme://[user[:password]@][host][:port][,...][/dbname][?name=value&amp;...]</c>.</summary>
/// <param name="Parts">What stands before the parameters. A part that is left out is not listed.</param>
internal sealed partial record DatabaseUrl(List<Keyword> Parts, List<Keyword> Parameters)
{
    public const string Forms =
        "Write postgres://USER:PASSWORD@HOST:PORT/DATABASE, or Host=HOST;Database=DATABASE;Username=USER.";

    /// <summary>Whether the text is a URL, of any database.</summary>
    public static bool Matches(string text) => Scheme().IsMatch(text);

    /// <param name="isFormEncoded">A plus in a parameter is a space, as Java and Python read it.</param>
    public static DatabaseUrl Read(string text, bool isFormEncoded)
    {
        var scheme = Scheme().Match(text);
        if (!PostgresScheme().IsMatch(scheme.Value))
        {
            throw new UsageException($"--db is a URL, but not PostgreSQL's. {Forms}");
        }

        var rest = text[scheme.Length..];
        var loginLength = MeasureLogin(rest);
        var login = rest[..Math.Max(loginLength - 1, 0)].Split(':', 2);
        var place = Place().Match(rest[loginLength..]);
        var database = place.Groups["dbname"].Value;

        // A stray @ in the path is most likely the end of a password that has a slash in it.
        var hasStrayAt = database.Contains('@') && (loginLength == 0 || database.Contains('/'));
        if (!place.Success || hasStrayAt)
        {
            throw new UsageException(
                "--db is not a valid URL. Write postgres://USER:PASSWORD@HOST:PORT/DATABASE, "
                    + "with any / ? or % in the password as %2F, %3F or %25."
            );
        }

        (string Name, string Value)[] parts =
        [
            ("password", login.ElementAtOrDefault(1) ?? ""),
            ("user", login[0]),
            ("host", string.Join(',', place.Groups["host"].Captures.Select(host => host.Value.Trim('[', ']')))),
            ("port", string.Join(',', place.Groups["port"].Captures.Select(port => port.Value.TrimStart(':')))),
            ("dbname", database),
        ];
        var query = place.Groups["query"].Value;
        return new DatabaseUrl(
            [.. parts.Where(part => part.Value != "").Select(part => new Keyword(part.Name, Decode(part.Value)))],
            ReadParameters(isFormEncoded ? query.Replace('+', ' ') : query)
        );
    }

    private static string Decode(string text) => Uri.UnescapeDataString(text);

    /// <summary>
    /// The length of <c>user:password@</c>. The last @ before the path ends it, so a password may hold @.
    /// </summary>
    private static int MeasureLogin(string rest)
    {
        var authority = rest.Split('/')[0];

        // A question mark is part of the password, unless a real parameter follows it.
        if (FirstParameter().Match(authority) is { Success: true } parameter)
        {
            var before = authority[..parameter.Index];
            var isKnown = KeywordNames.Resolve(new Keyword(parameter.Groups["name"].Value, "")) is not null;
            if (isKnown || before.Contains('@'))
            {
                authority = before;
            }
        }

        return authority.LastIndexOf('@') + 1;
    }

    private static List<Keyword> ReadParameters(string query)
    {
        List<Keyword> parameters = [];
        foreach (var pair in query.Split('&', StringSplitOptions.RemoveEmptyEntries).Select(pair => pair.Split('=', 2)))
        {
            var name = Decode(pair[0]);
            if (pair.Length == 1 && name != "ssl")
            {
                // A word that is no keyword may be the rest of a password.
                var isKnown = KeywordNames.Libpq.ContainsKey(name);
                var which = isKnown ? $"the parameter '{name}'" : "a parameter";
                throw new UsageException(
                    $"--db has {which} without a value. Write NAME=VALUE, and & in a value as %26."
                );
            }

            parameters.Add(new Keyword(name, Decode(pair.ElementAtOrDefault(1) ?? "true")));
        }

        return parameters;
    }

    [GeneratedRegex(@"^[A-Za-z][\w+:.-]*://")]
    private static partial Regex Scheme();

    [GeneratedRegex(@"^postgres(ql)?(\+\w+)?://", RegexOptions.IgnoreCase)]
    private static partial Regex PostgresScheme();

    [GeneratedRegex(@"\?(?<name>[\w ]+)=")]
    private static partial Regex FirstParameter();

    [GeneratedRegex(
        """
            ^(?<host>\[[^\]]+\]|[^:/?,@\[]*)(?<port>:\d*|)
            (?:,(?<host>\[[^\]]+\]|[^:/?,@\[]*)(?<port>:\d*|))*
            (?:/(?<dbname>[^?]*))?
            (?:\?(?<query>.*))?$
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Place();
}
