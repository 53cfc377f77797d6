using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;

namespace Ingest.Parsers.Processes;

/// <summary>
/// The bare block cipher under one key. Each thread keeps its last few, as setting one up costs more than a record.
/// </summary>
internal sealed class AesKey
{
    public const int BlockBytes = 16;

    private const int KeysPerThread = 8;

    [ThreadStatic]
    private static List<AesKey>? _recent;

    private readonly byte[] _key;
    private readonly byte[] _blocks = new byte[256 * BlockBytes];
    private readonly ICryptoTransform _encryptor;
    private readonly ICryptoTransform _decryptor;

    [SuppressMessage(
        "Security",
        "CA5358",
        Justification = "The modes are built on single blocks, and the input's writer chose them."
    )]
    private AesKey(byte[] key)
    {
        using var aes = Aes.Create();
        aes.Mode = CipherMode.ECB;
        aes.Padding = PaddingMode.None;
        aes.Key = key;
        _key = key;
        _encryptor = aes.CreateEncryptor();
        _decryptor = aes.CreateDecryptor();
    }

    public static string? Check(ReadOnlySpan<byte> key) =>
        key.Length is 16 or 24 or 32 ? null : "its AES key is not 16, 24 or 32 bytes long";

    public static AesKey For(ReadOnlySpan<byte> key)
    {
        var recent = _recent ??= [];
        foreach (var known in recent)
        {
            if (key.SequenceEqual(known._key))
            {
                return known;
            }
        }

        if (recent.Count == KeysPerThread)
        {
            recent[0]._encryptor.Dispose();
            recent[0]._decryptor.Dispose();
            recent.RemoveAt(0);
        }

        recent.Add(new AesKey(key.ToArray()));
        return recent[^1];
    }

    public void Encrypt(Span<byte> blocks) => Transform(_encryptor, blocks);

    public void Decrypt(Span<byte> blocks) => Transform(_decryptor, blocks);

    private void Transform(ICryptoTransform transform, Span<byte> blocks)
    {
        while (!blocks.IsEmpty)
        {
            var length = Math.Min(blocks.Length, _blocks.Length);
            blocks[..length].CopyTo(_blocks);
            transform.TransformBlock(_blocks, 0, length, _blocks, 0);
            _blocks.AsSpan(0, length).CopyTo(blocks);
            blocks = blocks[length..];
        }
    }
}
