using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Ingest.Sources.Kafka.Client.KeyStores;

/// <summary>Reads a PKCS12 store, which is the format that keytool writes by default.</summary>
internal static class Pkcs12Reader
{
    private const int MaxCertificates = 5000;

    /// <exception cref="FormatException">The bytes are no such store, or the password is wrong.</exception>
    public static KeyStore Read(string name, byte[] bytes, string? password)
    {
        try
        {
            var limits = new Pkcs12LoaderLimits { MaxCertificates = MaxCertificates };
            var all = X509CertificateLoader.LoadPkcs12Collection(
                bytes,
                password,
                X509KeyStorageFlags.Exportable,
                limits
            );
            var keys = all.Where(certificate => certificate.HasPrivateKey).Select(own => ToEntry(own, all));
            return new KeyStore(name, [.. all.Select(certificate => certificate.RawData)], [.. keys]);
        }
        catch (CryptographicException)
        {
            throw new FormatException($"{name} is not a JKS, PKCS12 or PEM file, or its password is wrong or missing.");
        }
    }

    private static KeyEntry ToEntry(X509Certificate2 own, X509Certificate2Collection all)
    {
        using var key = (AsymmetricAlgorithm?)own.GetRSAPrivateKey() ?? own.GetECDsaPrivateKey();
        var pem = key?.ExportPkcs8PrivateKeyPem() ?? throw new FormatException("the private key must be RSA or EC.");
        List<X509Certificate2> chain = [own];
        while (FindNextIssuer(chain, all) is { } issuer)
        {
            chain.Add(issuer);
        }

        return new KeyEntry(_ => pem, chain.ConvertAll(certificate => certificate.RawData));
    }

    private static X509Certificate2? FindNextIssuer(List<X509Certificate2> chain, X509Certificate2Collection all) =>
        all.Except(chain).FirstOrDefault(other => other.Subject == chain[^1].Issuer);
}
