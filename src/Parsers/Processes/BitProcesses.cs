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
        if (input.Length > maxBytes || key.IsEmpty)
        {
            return key.IsEmpty ? "its xor key is empty" : TooLarge;
        }

        // Lay the key along the output by doubling, so that keys of any length combine a vector at a time.
        var result = output.Append(input.Length);
        var filled = Math.Min(key.Length, result.Length);
        key[..filled].CopyTo(result);
        for (; filled < result.Length; filled *= 2)
        {
            result[..Math.Min(filled, result.Length - filled)].CopyTo(result[filled..]);
        }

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

/// <summary>Rotates each byte: left if <paramref name="direction"/> is 1, right if it is -1.</summary>
internal sealed class RotateProcess(string name, int direction) : ByteProcess(name)
{
    public override string? Run(
        ReadOnlySpan<byte> input,
        in ProcessArguments arguments,
        ByteBuffer output,
        int maxBytes
    )
    {
        if (input.Length > maxBytes)
        {
            return TooLarge;
        }

        var left = (int)(arguments.Integer * direction) & 7;
        var result = output.Append(input.Length);
        for (var at = 0; at < result.Length; at++)
        {
            result[at] = byte.RotateLeft(input[at], left);
        }

        return null;
    }
}
