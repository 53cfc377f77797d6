using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Connections.Tls;
using Ingest.Sinks.ConnectionStrings;
using Ingest.Sinks.Embedded;
using Npgsql;

namespace Ingest.Sinks.Connections.Configuration;

/// <summary>What the user gave, in any accepted form, checked and with libpq's meaning.</summary>
internal sealed class ConnectionSettings
{
    private static readonly string[] VariablesThatNameAServer =
    [
        "PGHOST",
        "PGHOSTADDR",
        "PGPORT",
        "PGDATABASE",
        "PGSERVICE",
    ];

    private readonly KeywordSet _keywords;
    private readonly NpgsqlConnectionStringBuilder _driver;

    private ConnectionSettings(KeywordSet keywords, List<ServerAddress> servers)
    {
        _keywords = keywords;
        Servers = servers;
        UnsupportedKeywords.Check(keywords, servers);
        Login = new Login(keywords);
        Tls = new TlsSettings(keywords, servers);
        KeepAlives = KeepAlives.Read(keywords);
        Choice = ServerChoice.Read(keywords);
        _driver = DriverSettings.Read(keywords);
    }

    public IReadOnlyList<ServerAddress> Servers { get; }

    public Login Login { get; }

    public TlsSettings Tls { get; }

    public KeepAlives KeepAlives { get; }

    public ServerChoice Choice { get; }

    /// <summary>For messages. It holds no password.</summary>
    public string Address => string.Join(',', Servers) + (Login.Database is null ? "" : $"/{Login.Database}");

    /// <summary>What opens the same database in a shell, with the same protection and without the password.</summary>
    public string PsqlCommand => PsqlCommandLine.For(this, _keywords);

    /// <returns>Null if the embedded server is meant. <c>--data-dir</c> outranks the variables.</returns>
    /// <exception cref="UsageException">A setting is wrong, or cannot be honoured.</exception>
    public static ConnectionSettings? Find(DatabaseOptions options)
    {
        var text = options.Connection?.Trim() ?? "";
        var variablesNameOne = VariablesThatNameAServer.Any(name => !string.IsNullOrEmpty(options.Variable(name)));
        var followsVariables = variablesNameOne && options.DataDirectory is null;
        if (text.Length == 0 && !followsVariables)
        {
            return null;
        }

        var keywords = KeywordSet.Read(text, options.Variable, options.Warn);
        return new ConnectionSettings(keywords, ServerAddress.ReadAll(keywords));
    }

    /// <summary>Only the variables that shape a session count here. The others are about some other server.</summary>
    public static ConnectionSettings ForEmbedded(EmbeddedServer server, DatabaseOptions options)
    {
        var keywords = new KeywordSet(options.Variable, options.Warn);
        keywords.Fill(new Keyword("user", EmbeddedServer.Superuser));
        keywords.Fill(new Keyword("dbname", EmbeddedServer.DatabaseName));

        // The server asks for no password, so this only keeps the password file from being read.
        keywords.Fill(new Keyword("password", "unused"));
        keywords.FillFromVariables(EmbeddedServer.SessionKeywords);
        return new ConnectionSettings(keywords, [new ServerAddress(server.SocketFolder, null, server.Port)]);
    }

    /// <summary>Npgsql's settings for the embedded server, whatever variables are set.</summary>
    public static NpgsqlConnectionStringBuilder ForEmbedded(EmbeddedServer server)
    {
        var settings = ForEmbedded(server, new DatabaseOptions { Variable = _ => null });
        return settings.ForDriver(settings.Servers[0]);
    }

    /// <summary>
    /// Npgsql's settings for one of the servers. The password and the checks of TLS are not among them.
    /// </summary>
    public NpgsqlConnectionStringBuilder ForDriver(ServerAddress server)
    {
        var mode = Tls.Mode > SslMode.Require ? SslMode.Require : Tls.Mode;
        return new NpgsqlConnectionStringBuilder(_driver.ConnectionString)
        {
            Host = server.Target,
            Port = server.Port,
            Username = Login.User ?? (_keywords.FollowsLibpq ? Environment.UserName : null),
            Database = Login.Database,
            RequireAuth = Login.Methods,
            ChannelBinding = Enum.Parse<ChannelBinding>(Login.ChannelBinding, ignoreCase: true),
            SslMode = server.IsSocket ? SslMode.Disable : mode,
            SslNegotiation = Tls.IsDirect && !server.IsSocket ? SslNegotiation.Direct : SslNegotiation.Postgres,

            // Npgsql opens ~/.postgresql/postgresql.key by itself, and fails on one that it cannot decrypt.
            SslPassword = _keywords["sslkey"] is null ? _keywords.Find("sslpassword")?.Value : null,
        };
    }

    public void Warn(string sentence) => _keywords.Warn(sentence);
}
