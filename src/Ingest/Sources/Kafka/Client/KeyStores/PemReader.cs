using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text.RegularExpressions;

namespace Ingest.Sources.Kafka.Client.KeyStores;

/// <summary>Reads the certificates and private keys in PEM text.</summary>
internal static partial class PemReader
{
    /// <summary>Looser than the standard, as continuation lines leave blanks where PEM has line breaks.</summary>
    [GeneratedRegex(@"-----BEGIN\s*(?<label>[A-Z ]+?)\s*-----(?<body>[A-Za-z0-9+/=\s]*)-----END")]
    private static partial Regex Block { get; }

    /// <exception cref="FormatException">A certificate or a key is damaged.</exception>
    public static KeyStore Read(string name, string text)
    {
        List<byte[]> certificates = [];
        List<string> keys = [];
        foreach (Match block in Block.Matches(text))
        {
            var label = block.Groups["label"].Value;
            var body = block.Groups["body"].Value;
            if (label == "CERTIFICATE")
            {
                certificates.Add(Decode(name, body));
            }
            else if (label.EndsWith("PRIVATE KEY"))
            {
                keys.Add(PemEncoding.WriteString(label, Decode(name, body)));
            }
        }

        // The client itself opens an encrypted key, with ssl.key.password.
        var entries = keys.ConvertAll(key => new KeyEntry(_ => key, certificates));
        return new KeyStore(name, certificates, entries);
    }

    private static byte[] Decode(string name, string body) =>
        Base64.IsValid(body)
            ? Convert.FromBase64String(body)
            : throw new FormatException($"{name} is damaged: a part of its PEM text is missing.");
}
