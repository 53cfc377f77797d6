using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.ConnectionStrings;
using Npgsql;

namespace Ingest.Sinks.Connections.Tls;

/// <summary>libpq's <c>ssl</c> keywords. Npgsql only encrypts: certificates are chosen and checked here.</summary>
internal sealed class TlsSettings
{
    public static readonly string[] Modes = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full"];

    private const string SystemAuthorities = "system";

    private static readonly string[] Versions = ["TLSv1", "TLSv1.1", "TLSv1.2", "TLSv1.3"];

    private readonly SslProtocols _protocols;
    private readonly bool _sendsName;
    private readonly ServerCheck? _check;
    private readonly ClientCertificate? _certificate;

    public TlsSettings(KeywordSet keywords, IReadOnlyList<ServerAddress> servers)
    {
        Mode = ReadMode(keywords);
        IsDirect = keywords["sslnegotiation"]?.OneOf("postgres", "direct") == "direct";
        if (IsDirect && Mode < SslMode.Require)
        {
            throw keywords["sslnegotiation"]!.Invalid("'direct' needs sslmode require, verify-ca or verify-full.");
        }

        _protocols = ReadProtocols(keywords);
        _sendsName = keywords.Find("sslsni")?.ToBoolean() ?? true;
        var certificateMode = keywords["sslcertmode"]?.OneOf("disable", "allow", "require");
        if (certificateMode == "require")
        {
            throw keywords["sslcertmode"]!.Unsupported(
                "Ingest cannot make the server ask for a certificate. Use allow or disable."
            );
        }

        // As in libpq, a socket is never encrypted, and the files matter only where TLS may be used.
        if (Mode == SslMode.Disable || servers.All(server => server.IsSocket))
        {
            return;
        }

        if (Mode == SslMode.VerifyFull && servers.Any(server => server.Host is null))
        {
            throw new UsageException("sslmode=verify-full checks the server's name, so give 'host' beside 'hostaddr'.");
        }

        _check = ReadCheck(keywords);
        _certificate = certificateMode == "disable" ? null : ClientCertificate.Find(keywords);
    }

    public SslMode Mode { get; }

    public bool IsDirect { get; }

    /// <summary>The file that a keyword names, or else libpq's usual one if it is there.</summary>
    public static string? FindFile(KeywordSet keywords, string name, string usualName)
    {
        if (keywords.Find(name) is not { } named)
        {
            return keywords.FindUserFile($".postgresql/{usualName}", usualName);
        }

        return File.Exists(named.Value)
            ? named.Value
            : throw new UsageException(
                $"{named.Origin} names the TLS file '{named.Value}' for '{named.Typed}', "
                    + "which does not exist or cannot be read."
            );
    }

    public void Configure(SslClientAuthenticationOptions options, ServerAddress server, bool checksRevocation)
    {
        var name = server.Host ?? server.Target;
        options.TargetHost = _sendsName && Uri.CheckHostName(name) == UriHostNameType.Dns ? name : "";
        options.EnabledSslProtocols = _protocols;
        options.ClientCertificateContext = _certificate?.Load();
        if (_check is not null)
        {
            options.CertificateRevocationCheckMode = checksRevocation
                ? X509RevocationMode.Online
                : X509RevocationMode.NoCheck;
            options.RemoteCertificateValidationCallback = (_, certificate, chain, errors) =>
                _check.Accepts(certificate as X509Certificate2, chain, errors, name);
        }
    }

    private static SslMode ReadMode(KeywordSet keywords)
    {
        var trustsSystem = keywords["sslrootcert"]?.Value == SystemAuthorities;
        if (keywords["sslmode"] is not { } given)
        {
            return trustsSystem ? SslMode.VerifyFull : SslMode.Prefer;
        }

        var name = given.OneOf(Modes);
        var mode = Enum.Parse<SslMode>(Keyword.Fold(name), ignoreCase: true);
        if (trustsSystem && mode != SslMode.VerifyFull && keywords.FollowsLibpq)
        {
            throw given.Invalid("sslrootcert=system needs verify-full, as anyone can get a public certificate.");
        }

        return trustsSystem ? SslMode.VerifyFull : mode;
    }

    private static SslProtocols ReadProtocols(KeywordSet keywords)
    {
        var needsNewest = keywords.Find("ssl_min_protocol_version")?.OneOf(Versions) == "TLSv1.3";
        var newest = keywords.Find("ssl_max_protocol_version");
        return newest?.OneOf(Versions) switch
        {
            null or "TLSv1.3" => needsNewest ? SslProtocols.Tls13 : SslProtocols.None,
            "TLSv1.2" when !needsNewest => SslProtocols.Tls12,
            _ => throw newest.Invalid("It must be at least TLSv1.2, and at least ssl_min_protocol_version."),
        };
    }

    private ServerCheck? ReadCheck(KeywordSet keywords)
    {
        var named = keywords.Find("sslrootcert");
        var file = named?.Value == SystemAuthorities ? null : FindFile(keywords, "sslrootcert", "root.crt");

        // libpq uses the authorities in every mode if it has any. Other drivers wait to be asked.
        var isAskedFor = Mode == SslMode.Require && named is not null;
        var usesFile = file is not null && (keywords.FollowsLibpq || isAskedFor);
        if (Mode < SslMode.VerifyCA && !usesFile)
        {
            if (named is not null)
            {
                keywords.Warn(named.NoEffect("this sslmode checks nothing"));
            }

            return null;
        }

        if ((keywords.Find("sslcrl") ?? keywords.Find("sslcrldir")) is { } list)
        {
            throw list.Unsupported("Ingest does not read revocation lists. Take it out if you can do without them.");
        }

        if (keywords.FindUserFile(".postgresql/root.crl", "root.crl") is { } usualList)
        {
            keywords.Warn($"The revocation list '{usualList}' has no effect: Ingest does not read such lists.");
        }

        if (file is null && Mode == SslMode.VerifyCA)
        {
            keywords.Warn("sslmode=verify-ca without sslrootcert accepts any public certificate. Use verify-full.");
        }

        return new ServerCheck(file, ChecksName: Mode == SslMode.VerifyFull);
    }
}
