using Ingest.Sinks.Connections.Tls;
using Ingest.Sinks.ConnectionStrings;
using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.Connections.Configuration;

/// <summary>Writes the psql command that opens a database.</summary>
internal static class PsqlCommandLine
{
    /// <summary>What else chooses the server or protects the login, and is spelt alike by every client.</summary>
    private static readonly string[] CarriedKeywords = ["hostaddr", "passfile", "sslrootcert", "sslcert", "sslkey"];

    public static string For(ConnectionSettings settings, KeywordSet keywords)
    {
        var hosts = string.Join(',', settings.Servers.Select(server => server.Host));
        var ports = settings.Servers.Select(server => server.Port).ToList();
        (string Flag, string? Value)[] flags =
        [
            ("-h", hosts.Trim(',') == "" ? null : hosts),
            ("-p", ports.All(port => port == NpgsqlConnection.DefaultPort) ? null : string.Join(',', ports)),
            ("-U", settings.Login.User),
            ("-d", NameDatabase(settings, keywords)),
        ];
        var given = flags.Where(flag => flag.Value is not null);
        return Shell.Join(["psql", .. given.SelectMany(flag => (string[])[flag.Flag, flag.Value!])]);
    }

    /// <summary>psql takes keywords in the place of the database's name.</summary>
    private static string? NameDatabase(ConnectionSettings settings, KeywordSet keywords)
    {
        var wanted = settings.Choice.Wanted;
        (string Name, string? Value)[] pairs =
        [
            ("dbname", settings.Login.Database),
            ("service", keywords.Find("service")?.Value),
            ("sslmode", keywords["sslmode"]?.OneOf(TlsSettings.Modes)),
            ("channel_binding", settings.Login.ChannelBinding == "require" ? "require" : null),
            ("target_session_attrs", wanted is "any" or "prefer-primary" ? null : wanted),
            .. CarriedKeywords.Select(name => (name, keywords.Find(name)?.Value)),
        ];
        var given = pairs.Where(pair => pair.Value is not null).ToList();
        return given switch
        {
            [] => null,
            [("dbname", { } name)] when !name.Contains('=') => name,
            _ => string.Join(' ', given.Select(pair => LibpqSyntax.WritePair(pair.Name, pair.Value!))),
        };
    }
}
