using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.ConnectionStrings;

namespace Ingest.Sinks.Connections.Tls;

/// <summary>The certificate that we log in with. Its files are read for each login, so they can be renewed.</summary>
internal sealed class ClientCertificate(string certificateFile, string keyFile, string? password)
{
    /// <summary>The group may read a key, as libpq allows for one that root owns.</summary>
    private const UnixFileMode TooOpen =
        UnixFileMode.GroupWrite
        | UnixFileMode.GroupExecute
        | UnixFileMode.OtherRead
        | UnixFileMode.OtherWrite
        | UnixFileMode.OtherExecute;

    /// <summary>Whether the file is PKCS #12, which holds certificates and their key together.</summary>
    public static bool IsArchive(string path) => Path.GetExtension(path).ToLowerInvariant() is ".pfx" or ".p12";

    public static ClientCertificate? Find(KeywordSet keywords)
    {
        var certificate = TlsSettings.FindFile(keywords, "sslcert", "postgresql.crt");
        var key = TlsSettings.FindFile(keywords, "sslkey", "postgresql.key");
        var password = keywords.Find("sslpassword")?.Value;

        // Npgsql names an archive as the certificate, and JDBC as the key.
        if (Array.Find([certificate, key], file => file is not null && IsArchive(file)) is { } archive)
        {
            return new ClientCertificate(archive, archive, password);
        }

        if (certificate is null)
        {
            if (keywords.Find("sslkey") is { } lonelyKey)
            {
                keywords.Warn(lonelyKey.NoEffect("there is no sslcert to go with it"));
            }

            return null;
        }

        if (key is not null && keywords.FollowsLibpq && IsOpenToOthers(key))
        {
            throw new UsageException(
                $"The TLS key '{key}' is not used, as others have access to it. Run chmod 600 on it."
            );
        }

        return new ClientCertificate(certificate, key ?? certificate, password);
    }

    /// <exception cref="CryptographicException">The files cannot be used.</exception>
    public SslStreamCertificateContext Load()
    {
        var chain = new X509Certificate2Collection();
        if (IsArchive(certificateFile))
        {
            chain = X509CertificateLoader.LoadPkcs12CollectionFromFile(certificateFile, password);
        }
        else
        {
            chain.ImportFromPemFile(certificateFile);
            chain.Add(ReadWithKey());
        }

        var own = chain.FirstOrDefault(certificate => certificate.HasPrivateKey)
            ?? throw new CryptographicException($"'{certificateFile}' holds no key");
        return SslStreamCertificateContext.Create(own, chain, offline: true);
    }

    private static bool IsOpenToOthers(string path) =>
        !OperatingSystem.IsWindows() && (File.GetUnixFileMode(path) & TooOpen) != 0;

    private X509Certificate2 ReadWithKey()
    {
        var certificate = File.ReadAllText(certificateFile);
        var key = File.ReadAllText(keyFile);
        if (key.Contains("Proc-Type: 4,ENCRYPTED"))
        {
            throw new CryptographicException(
                $"'{keyFile}' is encrypted the old way; convert it with openssl pkcs8 -topk8"
            );
        }

        // Java's keys are the same bytes without the text around them.
        if (!key.Contains("-----BEGIN"))
        {
            var label = password is null ? "PRIVATE KEY" : "ENCRYPTED PRIVATE KEY";
            key = PemEncoding.WriteString(label, File.ReadAllBytes(keyFile));
        }

        using var loaded = key.Contains("BEGIN ENCRYPTED")
            ? X509Certificate2.CreateFromEncryptedPem(certificate, key, password)
            : X509Certificate2.CreateFromPem(certificate, key);

        // Windows cannot use a key that has only ever been in memory.
        return OperatingSystem.IsWindows()
            ? X509CertificateLoader.LoadPkcs12(loaded.Export(X509ContentType.Pkcs12), null)
            : new X509Certificate2(loaded);
    }
}
