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

/// <summary>
/// Framing in which an escape byte and a code stand for a reserved byte. Flags at either end are dropped.
/// </summary>
internal sealed class UnescapeProcess(string name, byte flag, byte escape, Func<int, int?> meaningOf)
    : ByteProcess(name)
{
    private readonly int?[] _meanings = [.. Enumerable.Range(0, 256).Select(meaningOf)];
    private readonly string _innerFlag = $"it has an unescaped 0x{flag:x2} inside a frame";
    private readonly string _badEscape = $"it has the escape byte 0x{escape:x2} with no valid code after it";

    public override string? Run(
        ReadOnlySpan<byte> input,
        in ProcessArguments arguments,
        ByteBuffer output,
        int maxBytes
    )
    {
        input = input.Trim(flag);
        while (true)
        {
            var at = input.IndexOfAny(escape, flag);
            var plain = at < 0 ? input : input[..at];
            if (plain.Length > maxBytes - output.Length)
            {
                return TooLarge;
            }

            output.Write(plain);
            if (at < 0)
            {
                return null;
            }

            if (input[at] == flag)
            {
                return _innerFlag;
            }

            if (at + 1 == input.Length || _meanings[input[at + 1]] is not { } meaning)
            {
                return _badEscape;
            }

            output.WriteByte((byte)meaning);
            input = input[(at + 2)..];
        }
    }
}
