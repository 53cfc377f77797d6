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

/// <summary>
/// Pairs of digits in either case, with any white space, commas, colons, dashes or <c>0x</c> between them.
/// </summary>
internal sealed class HexProcess(string name) : ByteProcess(name)
{
    public override string? Run(
        ReadOnlySpan<byte> input,
        in ProcessArguments arguments,
        ByteBuffer output,
        int maxBytes
    )
    {
        var room = output.GetSpan(input.Length / 2);
        if (!TryDecode(input.TrimEnd((byte)0), room, out var written))
        {
            return "it is not hex text, which has two digits for each byte";
        }

        output.Advance(written);
        return written > maxBytes ? TooLarge : null;
    }

    /// <summary>False too if the bytes do not fit.</summary>
    public static bool TryDecode(ReadOnlySpan<byte> text, Span<byte> bytes, out int written)
    {
        written = 0;
        while (!text.IsEmpty)
        {
            if (
                text.Length >= 2
                && (Digit(text[0]) << 4 | Digit(text[1])) is >= 0 and var value
                && written < bytes.Length
            )
            {
                bytes[written++] = (byte)value;
                text = text[2..];
            }
            else if (text is [(byte)'0', (byte)'x' or (byte)'X', _, ..])
            {
                text = text[2..];
            }
            else if (" \t\r\n,:-"u8.Contains(text[0]))
            {
                text = text[1..];
            }
            else
            {
                return false;
            }
        }

        return true;
    }

    private static int Digit(byte character) =>
        (char)character switch
        {
            >= '0' and <= '9' => character - '0',
            >= 'a' and <= 'f' => character - 'a' + 10,
            >= 'A' and <= 'F' => character - 'A' + 10,
            _ => -1,
        };
}
