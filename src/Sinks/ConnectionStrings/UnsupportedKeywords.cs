namespace Ingest.Sinks.ConnectionStrings;

/// <summary>
/// What libpq can do and Ingest cannot. What would protect the connection is refused; the rest draws a warning.
/// </summary>
internal static class UnsupportedKeywords
{
    private static readonly string[] OtherLogins =
    [
        "scram_client_key",
        "scram_server_key",
        "oauth_issuer",
        "oauth_client_id",
        "oauth_client_secret",
        "oauth_scope",
    ];

    public static void Check(KeywordSet keywords, IReadOnlyList<ServerAddress> servers)
    {
        if (OtherLogins.Select(keywords.Find).FirstOrDefault(login => login is not null) is { } login)
        {
            throw login.Unsupported("Log in with a password, a certificate or Kerberos.");
        }

        // libpq too checks the peer only on a socket.
        if (keywords.Find("requirepeer") is { } peer && servers.Any(server => server.IsSocket))
        {
            throw peer.Unsupported("Take it out, and keep the socket in a folder that only the server can write to.");
        }

        var replication = keywords.Find("replication");
        if (replication is not null && (replication.Value == "database" || replication.ToBoolean()))
        {
            throw replication.Unsupported("Ingest needs an ordinary session; take it out.");
        }

        if (keywords.Find("gssdelegation") is { } delegation && delegation.ToBoolean())
        {
            throw delegation.Unsupported("Ingest does not forward Kerberos credentials; take it out.");
        }

        keywords.Find("max_protocol_version")?.OneOf("3.0", "3.2", "latest");
        if (keywords.Find("min_protocol_version") is { } oldest && oldest.OneOf("3.0", "3.2", "latest") != "3.0")
        {
            throw oldest.Unsupported("Ingest speaks version 3.0 of the protocol.");
        }

        var encoding = keywords.Find("client_encoding");
        if (encoding is not null && Keyword.Fold(encoding.Value) is not ("utf8" or "unicode" or "auto"))
        {
            keywords.Warn(encoding.NoEffect("Ingest always sends and prints UTF-8"));
        }

        if (keywords.Find("sslcompression") is { } compression && compression.ToBoolean())
        {
            keywords.Warn(compression.NoEffect("TLS no longer compresses"));
        }

        if (keywords.Find("sslkeylogfile") is { } keyLog)
        {
            keywords.Warn(keyLog.NoEffect("Ingest does not write out TLS keys"));
        }

        if (keywords.Find("gsslib") is { Value: not "gssapi" } library)
        {
            keywords.Warn(library.NoEffect("Ingest uses the system's Kerberos library"));
        }
    }
}
