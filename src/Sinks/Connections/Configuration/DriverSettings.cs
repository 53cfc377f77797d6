using Ingest.Sinks.ConnectionStrings;
using Npgsql;

namespace Ingest.Sinks.Connections.Configuration;

/// <summary>Npgsql's settings for a session, which are the same on every server of a connection.</summary>
internal static class DriverSettings
{
    /// <summary>The longest that Npgsql takes.</summary>
    private const int MaxConnectSeconds = 1024;

    private static readonly string[] VariablesOfNpgsql =
    [
        "PGUSER",
        "PGPASSWORD",
        "PGPASSFILE",
        "PGSSLCERT",
        "PGSSLKEY",
        "PGSSLROOTCERT",
        "PGCLIENTENCODING",
        "PGTZ",
        "PGOPTIONS",
        "PGTARGETSESSIONATTRS",
        "PGSSLNEGOTIATION",
        "PGGSSENCMODE",
        "PGREQUIREAUTH",
        "PGAPPNAME",
    ];

    /// <summary>
    /// Npgsql reads these by rules of its own, and cannot be told not to. A command has its own copy of the
    /// environment, from which they have been read by libpq's rules.
    /// </summary>
    public static void HideVariables() =>
        Array.ForEach(VariablesOfNpgsql, name => Environment.SetEnvironmentVariable(name, null));

    public static NpgsqlConnectionStringBuilder Read(KeywordSet keywords)
    {
        var name = keywords["application_name"] ?? keywords["fallback_application_name"];
        var settings = new NpgsqlConnectionStringBuilder
        {
            ApplicationName = name?.Value ?? "ingest",
            Options = ReadOptions(keywords),
            Timezone = ServerVariable(keywords, "PGTZ"),
            Timeout = Math.Clamp(keywords["connect_timeout"]?.ToInteger() ?? 10, 0, MaxConnectSeconds),
            KerberosServiceName = keywords.Find("krbsrvname")?.Value ?? "postgres",

            // Without Kerberos installed, trying it prints an error from the runtime.
            GssEncryptionMode = Enum.Parse<GssEncryptionMode>(
                keywords["gssencmode"]?.OneOf("disable", "prefer", "require") ?? "disable",
                ignoreCase: true
            ),

            // A server that has hung must become an outage in the end. Keep-alives find a vanished one sooner.
            CommandTimeout = 120,

            // The detail of a refused row is the reason in its reject.
            IncludeErrorDetail = true,
        };
        ForbidSessionState(settings);
        foreach (var keyword in keywords.All.Where(keyword => !KeywordNames.Libpq.ContainsKey(keyword.Name)))
        {
            Set(settings, keyword);
            if (!settings.NoResetOnClose || settings.Multiplexing || settings.Enlist)
            {
                keywords.Warn(keyword.NoEffect("Ingest manages its own sessions and transactions"));
                ForbidSessionState(settings);
            }
        }

        settings.ClientEncoding = "UTF8";
        return settings;
    }

    /// <summary>
    /// There is no state to reset, and a transaction pooler would send the reset to someone else's session.
    /// </summary>
    private static void ForbidSessionState(NpgsqlConnectionStringBuilder settings)
    {
        settings.NoResetOnClose = true;
        settings.Multiplexing = false;
        settings.Enlist = false;
    }

    private static void Set(NpgsqlConnectionStringBuilder settings, Keyword keyword)
    {
        try
        {
            settings[keyword.Name] = keyword.Value;
        }
        catch (ArgumentException)
        {
            throw keyword.Invalid("Npgsql's manual gives the values that it takes.");
        }
    }

    /// <summary>The variables come last, as they outrank <c>options</c> in libpq.</summary>
    private static string ReadOptions(KeywordSet keywords)
    {
        string? Option(string name, string variable)
        {
            var escaped = ServerVariable(keywords, variable)?.Replace(@"\", @"\\").Replace(" ", @"\ ");
            return escaped is null ? null : $"-c {name}={escaped}";
        }
        string?[] options =
        [
            keywords.Find("options")?.Value,
            Option("datestyle", "PGDATESTYLE"),
            Option("geqo", "PGGEQO"),
        ];
        return string.Join(' ', options.OfType<string>());
    }

    private static string? ServerVariable(KeywordSet keywords, string name) =>
        keywords.Variable(name) is { } value && Keyword.Fold(value) != "default" ? value : null;
}
