using System.Net;
using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;

namespace Ingest.Sinks.Connections.Tls;

/// <summary>Checks a server's certificate by libpq's rules.</summary>
/// <param name="AuthoritiesFile">Null stands for the system's authorities.</param>
internal sealed record ServerCheck(string? AuthoritiesFile, bool ChecksName)
{
    private const string CommonNameOid = "2.5.4.3";

    /// <exception cref="AuthenticationException">It is not accepted, and the message says why.</exception>
    public bool Accepts(X509Certificate2? certificate, X509Chain? chain, SslPolicyErrors errors, string host)
    {
        if (certificate is null || chain is null)
        {
            return false;
        }

        if (!IsTrusted(certificate, chain, errors))
        {
            var authorities = AuthoritiesFile is null ? "the system's authorities" : $"'{AuthoritiesFile}'";
            var reason = chain.ChainStatus.FirstOrDefault().StatusInformation?.Trim();
            throw new AuthenticationException($"its certificate is not valid under {authorities} ({reason})");
        }

        if (ChecksName && !NamesOf(certificate, host).Any(name => Covers(name, host)))
        {
            throw new AuthenticationException($"its certificate is not for the host '{host}'");
        }

        return true;
    }

    /// <summary>The common name counts only if no alternative name is of the host's kind.</summary>
    private static List<string> NamesOf(X509Certificate2 certificate, string host)
    {
        var alternatives = certificate.Extensions.OfType<X509SubjectAlternativeNameExtension>().FirstOrDefault();
        List<string> names = [.. alternatives?.EnumerateDnsNames() ?? []];
        List<string> addresses = [.. alternatives?.EnumerateIPAddresses().Select(address => $"{address}") ?? []];
        var ofHostsKind = IPAddress.TryParse(host, out _) ? addresses : names;
        if (ofHostsKind.Count == 0)
        {
            names.AddRange(
                from part in certificate.SubjectName.EnumerateRelativeDistinguishedNames()
                where !part.HasMultipleElements && part.GetSingleElementType().Value == CommonNameOid
                select part.GetSingleElementValue() ?? ""
            );
        }

        return [.. names, .. addresses];
    }

    private static bool Covers(string name, string host)
    {
        if (IPAddress.TryParse(host, out var address))
        {
            return name == host || name == $"{address}";
        }

        // A star stands for exactly one label.
        var dot = host.IndexOf('.');
        var wildcard = dot > 0 ? $"*{host[dot..]}" : host;
        return name.Equals(host, StringComparison.OrdinalIgnoreCase)
            || name.Equals(wildcard, StringComparison.OrdinalIgnoreCase);
    }

    private static X509Certificate2Collection ReadAuthorities(string path)
    {
        var authorities = new X509Certificate2Collection();
        authorities.ImportFromPemFile(path);
        if (authorities.Count > 0)
        {
            return authorities;
        }

        return ClientCertificate.IsArchive(path)
            ? X509CertificateLoader.LoadPkcs12CollectionFromFile(path, null)
            : [X509CertificateLoader.LoadCertificateFromFile(path)];
    }

    private bool IsTrusted(X509Certificate2 certificate, X509Chain chain, SslPolicyErrors errors)
    {
        if (AuthoritiesFile is null)
        {
            return (errors & ~SslPolicyErrors.RemoteCertificateNameMismatch) == SslPolicyErrors.None;
        }

        var authorities = ReadAuthorities(AuthoritiesFile);
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.AddRange(authorities);
        chain.ChainPolicy.ExtraStore.AddRange(authorities);
        return chain.Build(certificate);
    }
}
