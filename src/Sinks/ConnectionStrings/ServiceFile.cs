using Ingest.Parsers.Diagnostics;

namespace Ingest.Sinks.ConnectionStrings;

/// <summary>Finds a named group of keywords in <c>pg_service.conf</c>: the user's file, then the system's.</summary>
internal static class ServiceFile
{
    /// <summary>
    /// libpq has its folder compiled in. These are Debian's, Red Hat's, Homebrew's and a plain build's.
    /// </summary>
    private static readonly string[] SystemFolders =
    [
        "/etc/postgresql-common",
        "/etc/sysconfig/pgsql",
        "/opt/homebrew/etc/postgresql",
        "/usr/local/pgsql/etc",
    ];

    public static List<Keyword> Read(Keyword service, KeywordSet keywords)
    {
        var named = keywords.Variable("PGSERVICEFILE");
        if (named is not null && !File.Exists(named))
        {
            throw new UsageException($"PGSERVICEFILE names '{named}', which does not exist or cannot be read.");
        }

        var folders = keywords.Variable("PGSYSCONFDIR") is { } folder ? [folder] : SystemFolders;
        var paths = folders
            .Select(each => Path.Combine(each, "pg_service.conf"))
            .Prepend(named ?? keywords.FindUserFile(".pg_service.conf", ".pg_service.conf"))
            .Where(File.Exists)
            .ToList();
        foreach (var path in paths)
        {
            if (ReadGroup(path!, service.Value) is { } group)
            {
                return group;
            }
        }

        var searched = string.Join(" or ", paths);
        var problem = paths.Count == 0 ? "there is no service file" : $"it is not in {searched}";
        throw new UsageException(
            $"{service.Origin} names the service '{service.Value}', but {problem}. "
                + "Define it in ~/.pg_service.conf, or in the file that PGSERVICEFILE names."
        );
    }

    private static List<Keyword>? ReadGroup(string path, string service)
    {
        List<Keyword>? group = null;
        foreach (var (index, line) in ReadLines(path).Select(line => line.Trim()).Index())
        {
            if (line.StartsWith('['))
            {
                if (group is not null)
                {
                    break;
                }

                group = line.StartsWith($"[{service}]", StringComparison.Ordinal) ? [] : null;
            }
            else if (group is not null && line is not ("" or ['#', ..]))
            {
                group.Add(ReadKeyword(line, $"Line {index + 1} of '{path}'"));
            }
        }

        return group;
    }

    private static string[] ReadLines(string path)
    {
        try
        {
            return File.ReadAllLines(path);
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            throw new UsageException($"The service file '{path}' cannot be read: {problem.Message}");
        }
    }

    private static Keyword ReadKeyword(string line, string origin)
    {
        if (line.StartsWith("ldap", StringComparison.Ordinal))
        {
            throw new UsageException($"{origin} is an LDAP look-up, which is not supported. Write the keywords there.");
        }

        if (line.Split('=', 2) is not [var name, var value] || name.EndsWith(' '))
        {
            throw new UsageException($"{origin} is not KEYWORD=VALUE, with no spaces around the equals sign.");
        }

        var keyword = new Keyword(name, value) { Origin = origin };
        if (name == "service")
        {
            throw keyword.Unsupported("One service cannot name another.");
        }

        return KeywordNames.Libpq.ContainsKey(name)
            ? keyword
            : throw KeywordNames.Unknown(keyword, followsSecret: false);
    }
}
