using System.Security.Cryptography;

namespace Ingest.Sources.Kafka.Client.KeyStores;

/// <summary>
/// The content of a key store or trust store, which it gives as the PEM text that librdkafka takes. Its methods throw
/// <see cref="FormatException"/>, in words that hold no secret.
/// </summary>
/// <param name="name">What messages call the store.</param>
internal sealed class KeyStore(string name, IReadOnlyList<byte[]> certificates, IReadOnlyList<KeyEntry> keys)
{
    public string ReadAuthorities() =>
        certificates.Count > 0 ? ToPem(certificates) : throw new FormatException($"{name} holds no certificate.");

    public ClientIdentity ReadIdentity(string? keyPassword)
    {
        if (keys.Count > 1)
        {
            throw new FormatException($"{name} holds {keys.Count} private keys. Keep only the one to log in with.");
        }

        if (keys is not [var key] || key.Chain.Count == 0)
        {
            throw new FormatException($"{name} must come with a private key and its certificate.");
        }

        return new ClientIdentity(key.ReadKey(keyPassword), ToPem(key.Chain));
    }

    private static string ToPem(IEnumerable<byte[]> certificates) =>
        string.Concat(certificates.Select(certificate => PemEncoding.WriteString("CERTIFICATE", certificate) + '\n'));
}
