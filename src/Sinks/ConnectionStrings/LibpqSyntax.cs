using System.Text.RegularExpressions;

namespace Ingest.Sinks.ConnectionStrings;

/// <summary>Reads libpq's two ways to name a database into its keywords.</summary>
internal static partial class LibpqSyntax
{
    /// <summary>Whether the text is pairs with spaces between them, where an Npgsql string has semicolons.</summary>
    public static bool IsPairs(string text)
    {
        var pairs = Split(text);

        // Where spaces separate the pairs, a semicolon in free text is just a character.
        bool IsSeparator((string Key, string Value) pair) =>
            pair.Value.Contains(';')
            && !pair.Value.StartsWith('\'')
            && (pairs.Count == 1 || pair.Key is not ("password" or "sslpassword" or "application_name"));
        return pairs.Count > 0 && !pairs.Exists(IsSeparator);
    }

    public static IEnumerable<Keyword> ReadPairs(string text) =>
        from pair in Split(text)
        let value = pair.Value is ['\'', .. var quoted, '\''] ? quoted : pair.Value
        select new Keyword(pair.Key, Escape().Replace(value, "$1"));

    public static IEnumerable<Keyword> ReadUrl(string text)
    {
        var url = DatabaseUrl.Read(text, isFormEncoded: false);
        return url.Parts.Concat(url.Parameters.Select(TranslateSsl));
    }

    /// <summary>Writes a pair as <see cref="ReadPairs"/> reads it.</summary>
    public static string WritePair(string name, string value)
    {
        var escaped = value.Replace(@"\", @"\\").Replace("'", @"\'");
        return PlainValue().IsMatch(value) ? $"{name}={value}" : $"{name}='{escaped}'";
    }

    private static Keyword TranslateSsl(Keyword parameter)
    {
        if (parameter is not { Name: "ssl", Value: "true" })
        {
            return parameter;
        }

        return parameter with
        {
            Name = "sslmode",
            Value = "require",
        };
    }

    private static List<(string Key, string Value)> Split(string text)
    {
        var groups = Pairs().Match(text).Groups;
        return [.. groups["key"].Captures.Zip(groups["value"].Captures, (key, value) => (key.Value, value.Value))];
    }

    [GeneratedRegex(
        """
            ^(?>\s*(?<key>[a-z_]+)\s*=\s*(?<value>'(?:[^'\\]|\\.)*'(?!;)|(?!')(?:[^\s\\]|\\.)*(?=\s|$)))+\s*$
            """
    )]
    private static partial Regex Pairs();

    [GeneratedRegex(@"\\(.)")]
    private static partial Regex Escape();

    [GeneratedRegex(@"^[^\s'\\;]+$")]
    private static partial Regex PlainValue();
}
