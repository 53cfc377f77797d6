using System.Data.Common;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Sinks.ConnectionStrings;

/// <summary>
/// All that the user has said about a connection. As in libpq, the string comes first, then the service, then the
/// variables, and an empty value counts as said.
/// </summary>
/// <param name="variable">Reads <c>PGHOST</c> and its like.</param>
/// <param name="warn">Takes a sentence about a setting that has no effect.</param>
internal sealed class KeywordSet(Func<string, string?> variable, Action<string>? warn)
{
    private readonly Dictionary<string, Keyword> _keywords = [];

    /// <summary>
    /// False for an Npgsql string or a JDBC URL, which keep their drivers' habits where libpq's differ.
    /// </summary>
    public bool FollowsLibpq { get; private set; } = true;

    public IEnumerable<Keyword> All => _keywords.Values;

    /// <summary>The keyword, even if its value is empty.</summary>
    public Keyword? this[string name] => _keywords.GetValueOrDefault(name);

    public static KeywordSet Read(string text, Func<string, string?> variable, Action<string>? warn)
    {
        var keywords = new KeywordSet(variable, warn);
        if (text.Length > 0)
        {
            keywords.Add(keywords.Split(text));
        }

        if (keywords.FollowsLibpq)
        {
            keywords.FillFromVariables("service");
        }

        if (keywords.Find("service") is { } service)
        {
            ServiceFile.Read(service, keywords).ForEach(keywords.Fill);
        }

        var namesOwnHost = !keywords.FollowsLibpq && keywords["host"] is not null;
        string[] skipped = namesOwnHost ? ["service", "hostaddr"] : ["service"];
        keywords.FillFromVariables(KeywordNames.Libpq.Keys.Except(skipped));
        return keywords;
    }

    /// <summary>The keyword, unless its value is empty, which for most keywords asks for the default.</summary>
    public Keyword? Find(string name) => this[name] is { Value.Length: > 0 } keyword ? keyword : null;

    public string? Variable(string name) => variable(name) is { Length: > 0 } value ? value : null;

    public void Warn(string sentence) => warn?.Invoke(sentence);

    /// <summary>One of libpq's files in the home folder, if it is there.</summary>
    public string? FindUserFile(string name, string nameOnWindows)
    {
        var isWindows = OperatingSystem.IsWindows();
        if (Variable(isWindows ? "APPDATA" : "HOME") is not { } home)
        {
            return null;
        }

        var path = isWindows ? Path.Combine(home, "postgresql", nameOnWindows) : Path.Combine(home, name);
        return File.Exists(path) ? path : null;
    }

    public void FillFromVariables(params IEnumerable<string> names)
    {
        foreach (var name in names)
        {
            if (KeywordNames.Libpq[name] is { } variableName && Variable(variableName) is { } value)
            {
                Fill(new Keyword(name, value) { Origin = variableName });
            }
        }
    }

    private static List<Keyword> ReadNpgsqlString(string text)
    {
        DbConnectionStringBuilder pairs;
        try
        {
            pairs = new DbConnectionStringBuilder { ConnectionString = text };
        }
        catch (ArgumentException)
        {
            throw new UsageException($"--db is neither a postgres:// URL nor a connection string. {DatabaseUrl.Forms}");
        }

        // The builder gives the keys in lower case.
        string AsTyped(string key)
        {
            var start = text.IndexOf(key, StringComparison.OrdinalIgnoreCase);
            return start >= 0 ? text.Substring(start, key.Length) : key;
        }
        return [.. pairs.Keys.Cast<string>().Select(key => new Keyword(AsTyped(key), (string)pairs[key]))];
    }

    /// <summary>The old <c>requiressl</c> is another way to write <c>sslmode</c>.</summary>
    private static Keyword Modernise(Keyword keyword)
    {
        if (keyword.Name != "requiressl")
        {
            return keyword;
        }

        var mode = keyword.ToBoolean() ? "require" : "prefer";
        return keyword with { Name = "sslmode", Value = mode };
    }

    private IEnumerable<Keyword> Split(string text)
    {
        if (JdbcUrl.Matches(text))
        {
            FollowsLibpq = false;
            return JdbcUrl.Read(text, Warn);
        }

        if (DatabaseUrl.Matches(text))
        {
            return SqlAlchemyUrl.Matches(text) ? SqlAlchemyUrl.Read(text, Warn) : LibpqSyntax.ReadUrl(text);
        }

        if (LibpqSyntax.IsPairs(text))
        {
            return LibpqSyntax.ReadPairs(text);
        }

        FollowsLibpq = false;
        return ReadNpgsqlString(text).Where(keyword => keyword.Value.Length > 0);
    }

    private void Add(IEnumerable<Keyword> keywords)
    {
        var followsSecret = false;
        foreach (var given in keywords)
        {
            // This asks a client to keep no session state, and Ingest never does.
            if (given.Name.Equals("pgbouncer", StringComparison.OrdinalIgnoreCase))
            {
                continue;
            }

            var keyword = Modernise(KeywordNames.Resolve(given) ?? throw KeywordNames.Unknown(given, followsSecret));
            keyword.CheckText();
            _keywords[keyword.Name] = keyword;
            followsSecret = keyword.IsSecret;
        }
    }

    public void Fill(Keyword given)
    {
        var keyword = Modernise(given);
        if (_keywords.TryAdd(keyword.Name, keyword))
        {
            keyword.CheckText();
        }
    }
}
