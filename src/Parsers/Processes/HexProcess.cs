using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Processes;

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
            var value = text.Length >= 2 ? (Digit(text[0]) << 4) | Digit(text[1]) : -1;
            if (value >= 0 && written < bytes.Length)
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
