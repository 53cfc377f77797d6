using System.Buffers.Binary;
using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Processes;

/// <summary>ECB or CBC. Padding is removed only when asked for, since unpadded data can end like padding.</summary>
internal sealed class AesBlockProcess(string name, bool isChained, bool isPadded) : ByteProcess(name)
{
    public override string? Run(
        ReadOnlySpan<byte> input,
        in ProcessArguments arguments,
        ByteBuffer output,
        int maxBytes
    )
    {
        var problem = AesKey.Check(arguments.First)
            ?? (
                isChained && arguments.Second.Length != AesKey.BlockBytes
                    ? "its AES initialisation vector is not 16 bytes long"
                    : null
            )
            ?? (input.Length % AesKey.BlockBytes != 0 ? "it is not a whole number of 16-byte AES blocks" : null)
            ?? (input.Length > maxBytes ? TooLarge : null);
        if (problem is not null || input.IsEmpty)
        {
            return problem;
        }

        var plain = output.Append(input.Length);
        input.CopyTo(plain);
        AesKey.For(arguments.First).Decrypt(plain);
        if (isChained)
        {
            XorProcess.Combine(plain[..AesKey.BlockBytes], arguments.Second);
            XorProcess.Combine(plain[AesKey.BlockBytes..], input);
        }

        if (isPadded)
        {
            var padding = plain[^1];
            if (padding is 0 or > AesKey.BlockBytes || plain[^padding..].ContainsAnyExcept(padding))
            {
                return "it does not decrypt to data with PKCS#7 padding; the key may be wrong";
            }

            output.Length -= padding;
        }

        return null;
    }
}

/// <summary>The counter is one big-endian block. Fewer bytes are a nonce, which zeros follow.</summary>
internal sealed class AesCounterProcess(string name, bool hasIntegerCounter) : ByteProcess(name)
{
    public override string? Run(
        ReadOnlySpan<byte> input,
        in ProcessArguments arguments,
        ByteBuffer output,
        int maxBytes
    )
    {
        var problem = AesKey.Check(arguments.First)
            ?? (
                !hasIntegerCounter && arguments.Second.Length is 0 or > AesKey.BlockBytes
                    ? "its AES counter is not 1 to 16 bytes long"
                    : null
            )
            ?? (input.Length > maxBytes ? TooLarge : null);
        if (problem is not null)
        {
            return problem;
        }

        Span<byte> firstBlock = stackalloc byte[AesKey.BlockBytes];
        firstBlock.Clear();
        arguments.Second.CopyTo(firstBlock);
        var counter = hasIntegerCounter ? (ulong)arguments.Integer : BinaryPrimitives.ReadUInt128BigEndian(firstBlock);

        var streamBytes = (input.Length + AesKey.BlockBytes - 1) & -AesKey.BlockBytes;
        var stream = output.GetSpan(streamBytes)[..streamBytes];
        for (var at = 0; at < stream.Length; at += AesKey.BlockBytes)
        {
            BinaryPrimitives.WriteUInt128BigEndian(stream[at..], counter++);
        }

        AesKey.For(arguments.First).Encrypt(stream);
        XorProcess.Combine(stream[..input.Length], input);
        output.Advance(input.Length);
        return null;
    }
}
