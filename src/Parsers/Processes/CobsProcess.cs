using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Processes;

/// <summary>Consistent overhead byte stuffing. The zero that ends a frame may be there or not.</summary>
internal sealed class CobsProcess(string name) : ByteProcess(name)
{
    private const byte FullBlock = 0xff;

    public override string? Run(
        ReadOnlySpan<byte> input,
        in ProcessArguments arguments,
        ByteBuffer output,
        int maxBytes
    )
    {
        input = input.Trim((byte)0);
        if (input.Contains((byte)0))
        {
            return "it has a zero byte inside a COBS frame";
        }

        while (!input.IsEmpty)
        {
            var code = input[0];
            if (code > input.Length)
            {
                return "a COBS block runs past the end of its frame";
            }

            output.Write(input[1..code]);
            input = input[code..];
            if (code != FullBlock && !input.IsEmpty)
            {
                output.WriteByte(0);
            }

            if (output.Length > maxBytes)
            {
                return TooLarge;
            }
        }

        return null;
    }
}
