using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using System.Formats.Asn1;
using System.Security.Cryptography;
using System.Text;

namespace Ingest.Sources.Kafka.Client.KeyStores;

/// <summary>Reads Java's own store format: entries, each a certificate or a key and its chain, then a digest.</summary>
/// <param name="password">As in Java, certificates can be read without it.</param>
[SuppressMessage("Security", "CA5350", Justification = "The format is defined with SHA-1.")]
internal sealed class JksReader(string name, byte[] bytes, string? password)
{
    private const uint JksMagic = 0xFEEDFEED;
    private const uint JceksMagic = 0xCECECECE;
    private const int Version = 2;
    private const int KeyTag = 1;
    private const int DigestBytes = SHA1.HashSizeInBytes;

    private int _offset;

    /// <summary>The format fixes these words.</summary>
    private static ReadOnlySpan<byte> DigestSalt => "Mighty Aphrodite"u8;

    public static bool Recognises(ReadOnlySpan<byte> start) =>
        start.Length >= sizeof(uint) && BinaryPrimitives.ReadUInt32BigEndian(start) is JksMagic or JceksMagic;

    /// <exception cref="FormatException">It cannot be read, or the password is wrong.</exception>
    public KeyStore Read()
    {
        var isSupported = (uint)ReadNumber() == JksMagic && ReadNumber() == Version;
        if (!isSupported)
        {
            throw new FormatException(
                $"{name} is in a Java format that Ingest cannot read. Convert it: "
                    + "keytool -importkeystore -srckeystore FILE -destkeystore store.p12 -deststoretype PKCS12"
            );
        }

        List<byte[]> certificates = [];
        List<KeyEntry> keys = [];
        for (var left = ReadNumber(); left > 0; left--)
        {
            var tag = ReadNumber();
            SkipText(); // The entry's alias.
            Take(sizeof(long)); // When the entry was made.
            if (tag == KeyTag)
            {
                var key = ReadKeyEntry();
                keys.Add(key);
                certificates.AddRange(key.Chain.Take(1));
            }
            else
            {
                certificates.Add(ReadCertificate());
            }
        }

        CheckDigest();
        return new KeyStore(name, certificates, keys);
    }

    private static byte[] Hash(string secret, ReadOnlySpan<byte> data) =>
        SHA1.HashData([.. Encoding.BigEndianUnicode.GetBytes(secret), .. data]);

    private KeyEntry ReadKeyEntry()
    {
        var wrapped = Take(ReadNumber());
        List<byte[]> chain = [];
        for (var left = ReadNumber(); left > 0; left--)
        {
            chain.Add(ReadCertificate());
        }

        return new KeyEntry(keyPassword => Decrypt(wrapped, keyPassword ?? password ?? ""), chain);
    }

    /// <summary>The payload is a salt, the key XORed with a chain of digests, and the key's own digest.</summary>
    private string Decrypt(byte[] wrapped, string secret)
    {
        var payload = Unwrap(wrapped);
        var key = payload[DigestBytes..^DigestBytes];
        var pad = payload[..DigestBytes];
        for (var index = 0; index < key.Length; index++)
        {
            if (index % DigestBytes == 0)
            {
                pad = Hash(secret, pad);
            }

            key[index] ^= pad[index % DigestBytes];
        }

        if (!Hash(secret, key).SequenceEqual(payload.AsSpan(^DigestBytes..)))
        {
            throw new FormatException($"the key in {name} cannot be decrypted. Check ssl.key.password.");
        }

        return PemEncoding.WriteString("PRIVATE KEY", key);
    }

    private byte[] Unwrap(byte[] wrapped)
    {
        try
        {
            var info = new AsnReader(wrapped, AsnEncodingRules.BER).ReadSequence();
            info.ReadSequence(); // The algorithm, of which JKS has one.
            var payload = info.ReadOctetString();
            return payload.Length > 2 * DigestBytes ? payload : throw Damaged();
        }
        catch (AsnContentException)
        {
            throw Damaged();
        }
    }

    private void CheckDigest()
    {
        var content = bytes[.._offset];
        var digest = Take(DigestBytes);
        if (password is not null && !Hash(password, [.. DigestSalt, .. content]).SequenceEqual(digest))
        {
            throw new FormatException($"the password of {name} is wrong, or the file is damaged.");
        }
    }

    private byte[] ReadCertificate()
    {
        SkipText(); // The certificate's type.
        return Take(ReadNumber());
    }

    private void SkipText() => Take(BinaryPrimitives.ReadUInt16BigEndian(Take(sizeof(ushort))));

    private int ReadNumber() => BinaryPrimitives.ReadInt32BigEndian(Take(sizeof(int)));

    private byte[] Take(int count)
    {
        if (count < 0 || count > bytes.Length - _offset)
        {
            throw Damaged();
        }

        var start = _offset;
        _offset += count;
        return bytes[start.._offset];
    }

    private FormatException Damaged() => new($"{name} is a JKS file that is damaged or cut short.");
}
