using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Processes;

/// <summary>ECB or CBC. Padding is removed only when asked for, since unpadded data can end like padding.</summary>
internal sealed class AesBlockProcess(string name, bool isChained, bool isPadded = false) : ByteProcess(name)
{
    public static AesBlockProcess Padded(string name, bool isChained) => new(name, isChained, isPadded: true);

    public override string? Run(
        ReadOnlySpan<byte> input,
        in ProcessArguments arguments,
        ByteBuffer output,
        int maxBytes
    )
    {
        var problem = AesKey.Check(arguments.First) ?? Check(input, arguments.Second, maxBytes);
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

    private string? Check(ReadOnlySpan<byte> input, ReadOnlySpan<byte> vector, int maxBytes)
    {
        if (isChained && vector.Length != AesKey.BlockBytes)
        {
            return "its AES initialisation vector is not 16 bytes long";
        }

        if (input.Length % AesKey.BlockBytes != 0)
        {
            return "it is not a whole number of 16-byte AES blocks";
        }

        return input.Length > maxBytes ? TooLarge : null;
    }
}
