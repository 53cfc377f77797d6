using System.Numerics;
using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Processes;

internal sealed class XorProcess(string name, bool hasIntegerKey) : ByteProcess(name)
{
    public override string? Run(
        ReadOnlySpan<byte> input,
        in ProcessArguments arguments,
        ByteBuffer output,
        int maxBytes
    )
    {
        ReadOnlySpan<byte> key = hasIntegerKey ? [(byte)arguments.Integer] : arguments.First;
        if (key.IsEmpty)
        {
            return "its xor key is empty";
        }

        if (input.Length > maxBytes)
        {
            return TooLarge;
        }

        // Lay the key along the output, so that keys of any length combine a vector at a time.
        var result = output.Append(input.Length);
        key[..Math.Min(key.Length, result.Length)].CopyTo(result);
        ByteRepeat.Fill(result, key.Length);

        Combine(result, input);
        return null;
    }

    /// <summary>
    /// XORs each byte of <paramref name="target"/> with the byte at the same place in <paramref name="other"/>.
    /// </summary>
    public static void Combine(Span<byte> target, ReadOnlySpan<byte> other)
    {
        var at = 0;
        for (; Vector.IsHardwareAccelerated && at <= target.Length - Vector<byte>.Count; at += Vector<byte>.Count)
        {
            (new Vector<byte>(target[at..]) ^ new Vector<byte>(other[at..])).CopyTo(target[at..]);
        }

        for (; at < target.Length; at++)
        {
            target[at] ^= other[at];
        }
    }
}
