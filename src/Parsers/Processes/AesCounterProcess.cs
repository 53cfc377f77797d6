using System.Buffers.Binary;
using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Processes;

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
        if (AesKey.Check(arguments.First) is { } problem)
        {
            return problem;
        }

        if (!hasIntegerCounter && arguments.Second.Length is 0 or > AesKey.BlockBytes)
        {
            return "its AES counter is not 1 to 16 bytes long";
        }

        if (input.Length > maxBytes)
        {
            return TooLarge;
        }

        Span<byte> firstBlock = stackalloc byte[AesKey.BlockBytes];
        firstBlock.Clear();
        arguments.Second.CopyTo(firstBlock);
        var counter = hasIntegerCounter ? (ulong)arguments.Integer : BinaryPrimitives.ReadUInt128BigEndian(firstBlock);

        var streamBytes = (input.Length + AesKey.BlockBytes - 1) & -AesKey.BlockBytes;
        var stream = output.GetSpan(streamBytes)[..streamBytes];
        for (var at = 0; at < stream.Length; at += AesKey.BlockBytes)
        {
            BinaryPrimitives.WriteUInt128BigEndian(stream[at..], counter);
            counter++;
        }

        AesKey.For(arguments.First).Encrypt(stream);
        XorProcess.Combine(stream[..input.Length], input);
        output.Advance(input.Length);
        return null;
    }
}
