using System.Buffers;
using System.Buffers.Text;
using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Processes;

/// <summary>Either alphabet, with or without padding and white space.</summary>
internal sealed class Base64Process(string name) : ByteProcess(name)
{
    public override string? Run(
        ReadOnlySpan<byte> input,
        in ProcessArguments arguments,
        ByteBuffer output,
        int maxBytes
    )
    {
        // The text is brought to its standard form in the output, and decoded there.
        input = input.TrimEnd("= \t\r\n\0"u8);
        var text = output.GetSpan(input.Length + 3);
        var length = 0;
        foreach (var character in input)
        {
            if (character is not ((byte)' ' or (byte)'\t' or (byte)'\r' or (byte)'\n'))
            {
                text[length++] = character switch
                {
                    (byte)'-' => (byte)'+',
                    (byte)'_' => (byte)'/',
                    _ => character,
                };
            }
        }

        while (length % 4 != 0)
        {
            text[length++] = (byte)'=';
        }

        if (Base64.DecodeFromUtf8InPlace(text[..length], out var written) != OperationStatus.Done)
        {
            return "it is not base64 text";
        }

        output.Advance(written);
        return written > maxBytes ? TooLarge : null;
    }
}
