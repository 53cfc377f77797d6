using System.Data.Common;
using Ingest.Parsers;
using Ingest.Parsers.Language;
using Ingest.Sinks.Embedded;
using Npgsql;

namespace Ingest.Sinks.Connections;

/// <summary>Turns what the user gave, in any accepted form, into Npgsql's settings.</summary>
internal static class ConnectionSettings
{
    private const string Forms = "Write postgres://USER:PASSWORD@HOST:PORT/DATABASE, or Host=HOST;Database=DATABASE;Username=USER.";

    /// <summary>Npgsql's names for libpq's keywords. Null marks one that is accepted and has nothing to set.</summary>
    private static readonly Dictionary<string, string?> Keywords = new()
    {
        ["host"] = "Host",
        ["hostaddr"] = "Host",
        ["port"] = "Port",
        ["dbname"] = "Database",
        ["user"] = "Username",
        ["password"] = "Password",
        ["passfile"] = "Passfile",
        ["options"] = "Options",
        ["application_name"] = "Application Name",
        ["fallback_application_name"] = null,
        ["connect_timeout"] = "Timeout",
        ["client_encoding"] = null,
        ["sslmode"] = "SSL Mode",
        ["sslnegotiation"] = "SSL Negotiation",
        ["sslrootcert"] = "Root Certificate",
        ["sslcert"] = "SSL Certificate",
        ["sslkey"] = "SSL Key",
        ["sslpassword"] = "SSL Password",
        ["sslsni"] = null,
        ["sslcompression"] = null,
        ["channel_binding"] = "Channel Binding",
        ["require_auth"] = "Require Auth",
        ["gssencmode"] = "GSS Encryption Mode",
        ["krbsrvname"] = "Kerberos Service Name",
        ["keepalives"] = "TCP Keepalive",
        ["keepalives_idle"] = "TCP Keepalive Time",
        ["keepalives_interval"] = "TCP Keepalive Interval",
        ["keepalives_count"] = null,
        ["tcp_user_timeout"] = null,
        ["target_session_attrs"] = "Target Session Attributes",
        ["load_balance_hosts"] = "Load Balance Hosts",
        ["pgbouncer"] = null,
    };

    /// <summary>The variables that fill what the connection string leaves out. Npgsql reads the password's and the client certificate's itself.</summary>
    private static readonly (string Variable, string Keyword)[] Variables =
    [
        ("PGHOST", "host"), ("PGHOSTADDR", "hostaddr"), ("PGPORT", "port"), ("PGDATABASE", "dbname"), ("PGUSER", "user"),
        ("PGSSLMODE", "sslmode"), ("PGSSLROOTCERT", "sslrootcert"), ("PGCONNECT_TIMEOUT", "connect_timeout"),
        ("PGCHANNELBINDING", "channel_binding"), ("PGGSSENCMODE", "gssencmode"), ("PGAPPNAME", "application_name"),
    ];

    /// <returns>Null if nothing names a server, or a folder is named and only variables do.</returns>
    public static NpgsqlConnectionStringBuilder? Find(DatabaseOptions options)
    {
        var text = options.Connection?.Trim() ?? "";
        bool IsSet(string variable) => !string.IsNullOrEmpty(options.Variable(variable));
        if (text.Length == 0 && (options.DataDirectory is not null || !(IsSet("PGHOST") || IsSet("PGHOSTADDR") || IsSet("PGPORT") || IsSet("PGDATABASE"))))
        {
            // Going on would put the rows somewhere else than the user means.
            return options.DataDirectory is null && IsSet("PGSERVICE")
                ? throw new UsageException("PGSERVICE is set, and service files are not supported. Name the server with --db, or the embedded one with --data-dir.")
                : null;
        }

        var settings = text.Length == 0 ? new NpgsqlConnectionStringBuilder() : Parse(text);
        foreach (var (variable, keyword) in Variables.Where(entry => IsSet(entry.Variable) && !settings.ShouldSerialize(Keywords[entry.Keyword]!)))
        {
            Set(settings, keyword, options.Variable(variable)!, variable);
        }

        SettleTls(settings);
        return WithDefaults(settings);
    }

    public static NpgsqlConnectionStringBuilder ForEmbedded(EmbeddedServer server) => WithDefaults(new NpgsqlConnectionStringBuilder
    {
        Host = server.SocketFolder,
        Port = server.Port,
        Username = EmbeddedServer.Superuser,
        Database = EmbeddedServer.DatabaseName,
        SslMode = SslMode.Disable,
    });

    public static string Address(NpgsqlConnectionStringBuilder settings)
    {
        var hosts = settings.Host!.Split(',').Select(host => host.Contains(':') && !host.EndsWith(']') ? host : $"{host}:{settings.Port}");
        return string.Join(',', hosts) + (settings.Database is null ? "" : $"/{settings.Database}");
    }

    public static string PsqlCommand(NpgsqlConnectionStringBuilder settings)
    {
        (string Flag, string? Value)[] flags =
            [("-h", settings.Host), ("-p", settings.Port == NpgsqlConnection.DefaultPort ? null : $"{settings.Port}"), ("-U", settings.Username), ("-d", settings.Database)];
        return "psql" + string.Concat(flags.Where(flag => flag.Value is not null).Select(flag => $" {flag.Flag} {Shell.Quote(flag.Value!)}"));
    }

    private static NpgsqlConnectionStringBuilder Parse(string text)
    {
        var settings = new NpgsqlConnectionStringBuilder();
        foreach (var (keyword, value) in Split(text).Where(pair => pair.Value.Trim(',').Length > 0).OrderBy(pair => pair.Key != "hostaddr").ThenBy(pair => pair.Key == "port"))
        {
            Set(settings, keyword, value, "--db");
        }

        return settings;
    }

    private static Dictionary<string, string> Split(string text)
    {
        if (LibpqSyntax.IsUrl(text))
        {
            return LibpqSyntax.ReadUrl(text);
        }

        if (LibpqSyntax.IsPairs(text))
        {
            return LibpqSyntax.ReadPairs(text);
        }

        try
        {
            var pairs = new DbConnectionStringBuilder { ConnectionString = text };
            return pairs.Keys.Cast<string>().Any(key => key.Contains("://"))
                ? throw new UsageException($"--db is a URL, but not PostgreSQL's. {Forms}")
                : pairs.Keys.Cast<string>().ToDictionary(key => key, key => (string)pairs[key]);
        }
        catch (ArgumentException)
        {
            throw new UsageException($"--db is neither a postgres:// URL nor a connection string. {Forms}");
        }
    }

    private static void Set(NpgsqlConnectionStringBuilder settings, string keyword, string value, string origin)
    {
        if (!Keywords.TryGetValue(keyword, out var name) && !settings.ContainsKey(name = keyword))
        {
            // An unknown word may be the second half of a password, so it is shown only when it is close to a real keyword.
            var suggestion = Suggestions.DidYouMean(keyword, Keywords.Keys);
            throw new UsageException(suggestion.Length > 0
                ? $"{origin} has the unknown setting '{keyword}'.{suggestion}"
                : $"{origin} has a setting that is not supported. docs/database.md lists those that are.");
        }

        try
        {
            switch (keyword)
            {
                case "host" or "hostaddr":
                    settings.Host = string.Join(',', value.Split(',').Select(host => host.Count(':') > 1 && host[0] != '[' ? $"[{host}]" : host));
                    break;
                case "port" when value.Contains(','):
                    var hosts = (settings.Host ?? "").Split(',').Zip(value.Split(','), (host, port) => port.Length > 0 ? $"{host}:{ushort.Parse(port)}" : host);
                    settings.Host = string.Join(',', hosts);
                    break;
                case "port":
                    settings.Port = ushort.Parse(value);
                    break;
                case "target_session_attrs" when settings.Host?.Contains(',') != true:
                    // Npgsql takes this only with several hosts. With one, a read-only server is waited out anyway.
                    break;
                case var _ when name is not null:
                    settings[name] = keyword switch
                    {
                        "sslmode" => value.Replace("-", ""),
                        "keepalives" => value != "0",
                        "load_balance_hosts" => value == "random",
                        _ => value,
                    };
                    break;
            }
        }
        catch (Exception problem) when (problem is ArgumentException or FormatException or OverflowException)
        {
            var choices = name == "SSL Mode" ? " Use disable, allow, prefer, require, verify-ca or verify-full." : "";
            throw new UsageException($"{origin} has a value for '{keyword}' that is not valid.{choices}");
        }
    }

    /// <summary>As in libpq, naming authorities means that they are used.</summary>
    private static void SettleTls(NpgsqlConnectionStringBuilder settings)
    {
        if (settings.RootCertificate == "system")
        {
            (settings.RootCertificate, settings.SslMode) = (null, SslMode.VerifyFull);
        }
        else if (settings is { RootCertificate: not null, SslMode: SslMode.Require })
        {
            settings.SslMode = SslMode.VerifyCA;
        }

        if (Array.Find([settings.RootCertificate, settings.SslCertificate, settings.SslKey], file => file is not null && !File.Exists(file)) is { } missing)
        {
            throw new UsageException($"The database connection names the TLS file '{missing}', which does not exist or cannot be read.");
        }
    }

    private static NpgsqlConnectionStringBuilder WithDefaults(NpgsqlConnectionStringBuilder settings)
    {
        (string Name, object Value)[] defaults =
        [
            ("Host", Array.Find(["/var/run/postgresql", "/tmp"], folder => File.Exists($"{folder}/.s.PGSQL.{settings.Port}")) ?? "localhost"),
            ("Application Name", "ingest"),

            // Without Kerberos installed, trying it prints an error from the runtime.
            ("GSS Encryption Mode", GssEncryptionMode.Disable),

            // A server that has hung must become an outage at some point. Keep-alives find one that has vanished sooner.
            ("Command Timeout", 120),
            ("TCP Keepalive", true),
            ("TCP Keepalive Time", 15),
            ("TCP Keepalive Interval", 5),
            ("Timeout", 10),

            // The detail of a refused row is the reason in its reject.
            ("Include Error Detail", true),
        ];
        foreach (var (name, value) in defaults.Where(setting => !settings.ShouldSerialize(setting.Name)))
        {
            settings[name] = value;
        }

        // Npgsql would ask a Unix socket for TCP's options, and fail.
        if (settings.Host!.Split(',').Any(host => host is ['/' or '@', ..]))
        {
            (settings.TcpKeepAlive, settings.TcpKeepAliveTime, settings.TcpKeepAliveInterval) = (false, 0, 0);
        }

        // There is no session state to reset, and a transaction pooler would send the reset to someone else's session.
        settings.NoResetOnClose = true;
        settings.Multiplexing = false;
        settings.Enlist = false;
        settings.ClientEncoding = "UTF8";
        return settings;
    }
}
