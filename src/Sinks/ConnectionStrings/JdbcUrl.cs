namespace Ingest.Sinks.ConnectionStrings;

/// <summary>Reads the URL of PostgreSQL's JDBC driver, whose parameters have names and meanings of their own.</summary>
internal static class JdbcUrl
{
    private const string Prefix = "jdbc:postgresql:";

    /// <summary>Those that Npgsql spells alike, such as ApplicationName and loadBalanceHosts, need no entry.</summary>
    private static readonly Dictionary<string, string> Names = new(StringComparer.OrdinalIgnoreCase)
    {
        ["currentSchema"] = "Search Path",
        ["connectTimeout"] = "connect_timeout",
        ["loginTimeout"] = "connect_timeout",
        ["socketTimeout"] = "Command Timeout",
        ["kerberosServerName"] = "krbsrvname",
    };

    /// <summary>These tune the Java driver. They neither choose a server nor protect the connection.</summary>
    private static readonly HashSet<string> DriverTuning = new(StringComparer.OrdinalIgnoreCase)
    {
        "adaptiveFetch",
        "assumeMinServerVersion",
        "autosave",
        "binaryTransfer",
        "cancelSignalTimeout",
        "characterEncoding",
        "cleanupSavepoints",
        "defaultRowFetchSize",
        "escapeSyntaxCallMode",
        "loggerFile",
        "loggerLevel",
        "logServerErrorDetail",
        "logUnclosedConnections",
        "preferQueryMode",
        "prepareThreshold",
        "preparedStatementCacheQueries",
        "preparedStatementCacheSizeMiB",
        "receiveBufferSize",
        "reWriteBatchedInserts",
        "sendBufferSize",
        "stringtype",
        "tcpNoDelay",
        "unknownLength",
        "useUnicode",
    };

    private static readonly string[] ServerTypes =
    [
        "any",
        "primary",
        "master",
        "secondary",
        "slave",
        "preferPrimary",
        "preferSecondary",
        "preferSlave",
    ];

    public static bool Matches(string text) => text.StartsWith(Prefix, StringComparison.OrdinalIgnoreCase);

    public static IEnumerable<Keyword> Read(string text, Action<string> warn)
    {
        var rest = text[Prefix.Length..];
        var place = rest.StartsWith("//") ? rest : $"//localhost/{rest.TrimStart('/')}";
        var url = DatabaseUrl.Read($"postgresql:{place}", isFormEncoded: true);
        var keywords = url.Parts;

        // These come first, so that sslmode outranks them.
        keywords.InsertRange(0, TranslateTls(url.Parameters));
        foreach (var parameter in url.Parameters.Where(parameter => parameter.Name is not ("ssl" or "sslfactory")))
        {
            if (DriverTuning.Contains(parameter.Name))
            {
                warn(parameter.NoEffect("it is for the Java driver"));
            }
            else if (parameter is not { Name: "readOnly", Value: "false" })
            {
                keywords.Add(Translate(parameter));
            }
        }

        return keywords;
    }

    private static Keyword Translate(Keyword parameter) =>
        parameter.Name switch
        {
            "targetServerType" => parameter with { Name = "target_session_attrs", Value = TranslateTarget(parameter) },
            "gssEncMode" when parameter.Value == "allow" => parameter with { Value = "disable" },
            _ => parameter with { Name = Names.GetValueOrDefault(parameter.Name, parameter.Name) },
        };

    /// <summary>The Java driver tells servers apart by whether they take writes.</summary>
    private static string TranslateTarget(Keyword type) =>
        type.OneOf(ServerTypes) switch
        {
            "any" => "any",
            "primary" or "master" => "read-write",
            "secondary" or "slave" => "read-only",
            "preferPrimary" => "prefer-primary",
            _ => "prefer-standby",
        };

    /// <summary>To the Java driver <c>ssl=true</c> means verify-full, where to libpq it means require.</summary>
    private static IEnumerable<Keyword> TranslateTls(List<Keyword> parameters)
    {
        var factory = parameters.FindLast(parameter => parameter.Name == "sslfactory");
        var mode = factory?.Value switch
        {
            "org.postgresql.ssl.NonValidatingFactory" => "require",
            null or "org.postgresql.ssl.LibPQFactory" or "org.postgresql.ssl.DefaultJavaSSLFactory" => "verify-full",
            _ => throw factory.Unsupported("It names Java code. Use sslmode and sslrootcert instead."),
        };
        var ssl = parameters.FindLast(parameter => parameter.Name == "ssl");
        if (ssl is not null && (ssl.Value == "" || ssl.ToBoolean()))
        {
            yield return ssl with
            {
                Name = "sslmode",
                Value = mode,
            };
        }
    }
}
