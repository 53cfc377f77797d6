using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.RegularExpressions;
using Ingest.Parsers.Language.Files;

namespace Ingest.Sources.Kafka.Client.Java;

/// <summary>A client's private key and its certificates, its own first, in PEM.</summary>
internal sealed record ClientIdentity(string Key, string Chain);

/// <summary>A private key in a store.</summary>
/// <param name="ReadKey">Takes the key's own password, if it has one, and gives PEM.</param>
internal sealed record KeyEntry(Func<string?, string> ReadKey, IReadOnlyList<byte[]> Chain);

/// <summary>
/// A Java client's key store or trust store, as the PEM text that librdkafka takes. JKS, PKCS12 and PEM are told apart
/// by their content. Every method throws <see cref="FormatException"/>, in words that hold no secret.
/// </summary>
internal sealed partial class KeyStore(string name, IReadOnlyList<byte[]> certificates, IReadOnlyList<KeyEntry> keys)
{
    private const int MaxBytes = 4 << 20;
    private const int MaxCertificates = 5000;

    /// <summary>Continuation lines leave blanks where PEM has line breaks.</summary>
    [GeneratedRegex(@"-----BEGIN\s*(?<label>[A-Z ]+?)\s*-----(?<body>[A-Za-z0-9+/=\s]*)-----END")]
    private static partial Regex PemBlock { get; }

    /// <summary>False also for a file that cannot be read, or only once.</summary>
    public static bool IsJks(string path)
    {
        try
        {
            return new FileInfo(path) is { Exists: true, Length: > 0 } && JksFile.IsOne(ReadBytes(path));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    /// <param name="property">The one that names the file.</param>
    public static KeyStore Read(string path, string property, string? password)
    {
        var name = $"'{path}' ({property})";
        try
        {
            var bytes = ReadBytes(path);
            if (JksFile.IsOne(bytes))
            {
                return new JksFile(name, bytes, password).Read();
            }

            var text = SourceText.Decode(bytes);
            return text.Contains("-----BEGIN") ? FromPem(text, name) : FromPkcs12(bytes, name, password);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            var isMissing = failure is FileNotFoundException or DirectoryNotFoundException;
            var cause = isMissing ? "It does not exist." : failure.Message;
            throw new FormatException($"{name} cannot be read. {cause}");
        }
    }

    public static KeyStore FromPem(string text, string name)
    {
        var blocks = PemBlock.Matches(text).ToLookup(block => block.Groups["label"].Value.EndsWith("PRIVATE KEY"));
        var chain = blocks[false].Where(block => block.Groups["label"].Value == "CERTIFICATE").Select(Decode).ToList();

        // The client itself opens an encrypted key, with ssl.key.password.
        var keys = blocks[true]
            .Select(block => PemEncoding.WriteString(block.Groups["label"].Value, Decode(block)))
            .Select(key => new KeyEntry(_ => key, chain));
        return new KeyStore(name, chain, [.. keys]);

        byte[] Decode(Match block) =>
            System.Buffers.Text.Base64.IsValid(block.Groups["body"].ValueSpan)
                ? Convert.FromBase64String(block.Groups["body"].Value)
                : throw new FormatException($"{name} is damaged: a part of its PEM text is missing.");
    }

    public string ReadAuthorities() =>
        certificates.Count > 0 ? ToPem(certificates) : throw new FormatException($"{name} holds no certificate.");

    public ClientIdentity ReadIdentity(string? keyPassword) =>
        keys switch
        {
            [{ Chain.Count: > 0 } only] => new ClientIdentity(only.ReadKey(keyPassword), ToPem(only.Chain)),
            [] or [_] => throw new FormatException($"{name} must come with a private key and its certificate."),
            _ => throw new FormatException(
                $"{name} holds {keys.Count} private keys. Keep only the one to log in with."
            ),
        };

    private static byte[] ReadBytes(string path)
    {
        using var file = File.OpenRead(path);
        var bytes = new byte[MaxBytes + 1];
        var count = file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        return count <= MaxBytes ? bytes[..count] : throw new IOException($"It is over {MaxBytes >> 20} MiB.");
    }

    private static KeyStore FromPkcs12(byte[] bytes, string name, string? password)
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
            throw new FormatException($"{name} is no JKS, PKCS12 or PEM file, or its password is wrong or missing.");
        }
    }

    private static KeyEntry ToEntry(X509Certificate2 own, X509Certificate2Collection all)
    {
        using var key = (AsymmetricAlgorithm?)own.GetRSAPrivateKey() ?? own.GetECDsaPrivateKey();
        var pem = key?.ExportPkcs8PrivateKeyPem() ?? throw new FormatException("the private key must be RSA or EC.");
        List<X509Certificate2> chain = [own];
        while (all.Except(chain).FirstOrDefault(other => other.Subject == chain[^1].Issuer) is { } issuer)
        {
            chain.Add(issuer);
        }

        return new KeyEntry(_ => pem, chain.ConvertAll(certificate => certificate.RawData));
    }

    private static string ToPem(IEnumerable<byte[]> certificates) =>
        string.Concat(certificates.Select(certificate => PemEncoding.WriteString("CERTIFICATE", certificate) + '\n'));
}
