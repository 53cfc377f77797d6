using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Processes;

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
