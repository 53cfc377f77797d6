using System.Text.RegularExpressions;
using Ingest.Parsers.Diagnostics;
using Npgsql;

namespace Ingest.Sinks.ConnectionStrings;

/// <summary>libpq's keywords as of version 18, and what Npgsql calls the same things.</summary>
internal static partial class KeywordNames
{
    /// <summary>Each keyword, and the variable that stands in for it.</summary>
    public static readonly Dictionary<string, string?> Libpq = new()
    {
        ["service"] = "PGSERVICE",
        ["host"] = "PGHOST",
        ["hostaddr"] = "PGHOSTADDR",
        ["port"] = "PGPORT",
        ["dbname"] = "PGDATABASE",
        ["user"] = "PGUSER",
        ["password"] = "PGPASSWORD",
        ["passfile"] = "PGPASSFILE",
        ["require_auth"] = "PGREQUIREAUTH",
        ["channel_binding"] = "PGCHANNELBINDING",
        ["connect_timeout"] = "PGCONNECT_TIMEOUT",
        ["client_encoding"] = "PGCLIENTENCODING",
        ["options"] = "PGOPTIONS",
        ["application_name"] = "PGAPPNAME",
        ["fallback_application_name"] = null,
        ["keepalives"] = null,
        ["keepalives_idle"] = null,
        ["keepalives_interval"] = null,
        ["keepalives_count"] = null,
        ["tcp_user_timeout"] = null,
        ["replication"] = null,
        ["sslmode"] = "PGSSLMODE",
        ["requiressl"] = "PGREQUIRESSL",
        ["sslnegotiation"] = "PGSSLNEGOTIATION",
        ["sslcompression"] = "PGSSLCOMPRESSION",
        ["sslcert"] = "PGSSLCERT",
        ["sslkey"] = "PGSSLKEY",
        ["sslkeylogfile"] = null,
        ["sslpassword"] = null,
        ["sslcertmode"] = "PGSSLCERTMODE",
        ["sslrootcert"] = "PGSSLROOTCERT",
        ["sslcrl"] = "PGSSLCRL",
        ["sslcrldir"] = "PGSSLCRLDIR",
        ["sslsni"] = "PGSSLSNI",
        ["ssl_min_protocol_version"] = "PGSSLMINPROTOCOLVERSION",
        ["ssl_max_protocol_version"] = "PGSSLMAXPROTOCOLVERSION",
        ["min_protocol_version"] = "PGMINPROTOCOLVERSION",
        ["max_protocol_version"] = "PGMAXPROTOCOLVERSION",
        ["requirepeer"] = "PGREQUIREPEER",
        ["gssencmode"] = "PGGSSENCMODE",
        ["krbsrvname"] = "PGKRBSRVNAME",
        ["gsslib"] = "PGGSSLIB",
        ["gssdelegation"] = "PGGSSDELEGATION",
        ["scram_client_key"] = null,
        ["scram_server_key"] = null,
        ["oauth_issuer"] = null,
        ["oauth_client_id"] = null,
        ["oauth_client_secret"] = null,
        ["oauth_scope"] = null,
        ["target_session_attrs"] = "PGTARGETSESSIONATTRS",
        ["load_balance_hosts"] = "PGLOADBALANCEHOSTS",
    };

    /// <summary>By their names without case and spaces.</summary>
    private static readonly Dictionary<string, string> NpgsqlSynonyms = new()
    {
        ["server"] = "host",
        ["database"] = "dbname",
        ["db"] = "dbname",
        ["username"] = "user",
        ["userid"] = "user",
        ["uid"] = "user",
        ["psw"] = "password",
        ["pwd"] = "password",
        ["requireauth"] = "require_auth",
        ["channelbinding"] = "channel_binding",
        ["timeout"] = "connect_timeout",
        ["clientencoding"] = "client_encoding",
        ["applicationname"] = "application_name",
        ["tcpkeepalive"] = "keepalives",
        ["tcpkeepalivetime"] = "keepalives_idle",
        ["tcpkeepaliveinterval"] = "keepalives_interval",
        ["sslcertificate"] = "sslcert",
        ["rootcertificate"] = "sslrootcert",
        ["gssencryptionmode"] = "gssencmode",
        ["kerberosservicename"] = "krbsrvname",
        ["targetsessionattributes"] = "target_session_attrs",
        ["loadbalancehosts"] = "load_balance_hosts",
    };

    /// <summary>Gives the keyword its usual name.</summary>
    /// <returns>Null if neither libpq nor Npgsql knows it.</returns>
    public static Keyword? Resolve(Keyword keyword)
    {
        var folded = keyword.Name.Replace(" ", "").ToLowerInvariant();
        var name = NpgsqlSynonyms.GetValueOrDefault(folded, folded);
        if (Libpq.ContainsKey(name))
        {
            return keyword with { Name = name };
        }

        return new NpgsqlConnectionStringBuilder().ContainsKey(keyword.Name) ? keyword : null;
    }

    /// <param name="followsSecret">The word may then be the rest of a password that lacks its quotes.</param>
    public static UsageException Unknown(Keyword keyword, bool followsSecret)
    {
        // Such as a whole URL with something in front of it.
        if (keyword.Typed.AsSpan().ContainsAny(":/@"))
        {
            return new($"{keyword.Origin} is neither a postgres:// URL nor a connection string. {DatabaseUrl.Forms}");
        }

        var suggestion = Suggestions.DidYouMean(keyword.Typed, Libpq.Keys);
        if (suggestion.Length > 0)
        {
            return new($"{keyword.Origin} has the unknown setting '{keyword.Typed}'.{suggestion}");
        }

        if (followsSecret && !SettingName().IsMatch(keyword.Typed))
        {
            return new(
                $"{keyword.Origin} has a setting that is not supported, just after the password. Take it out. "
                    + "If it is part of the password, put the password in quotes, or in a URL write & as %26."
            );
        }

        return keyword.Unsupported("Take it out; docs/guides/database.md lists the supported settings.");
    }

    /// <summary>
    /// Several words, as in pool_timeout, poolTimeout and Pool Timeout, or a word that URLs often have.
    /// </summary>
    [GeneratedRegex("^([A-Za-z][a-z]+([_. ][A-Za-z][a-z]+|[A-Z][a-z]+)+|schema|charset|pool|driver|ssl[a-z]*)$")]
    private static partial Regex SettingName();
}
