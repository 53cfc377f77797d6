using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Processes;

/// <summary>
/// Framing in which an escape byte and a code stand for a reserved byte. Flags at either end are dropped.
/// </summary>
internal sealed class UnescapeProcess(string name, byte flag, byte escape, Func<int, int?> meaningOf)
    : ByteProcess(name)
{
    private readonly int?[] _meanings = [.. Enumerable.Range(0, 256).Select(meaningOf)];
    private readonly string _innerFlag = $"it has an unescaped 0x{flag:x2} inside a frame";
    private readonly string _badEscape = $"it has the escape byte 0x{escape:x2} with no valid code after it";

    public static UnescapeProcess Slip(string name) => new(name, flag: 0xc0, escape: 0xdb, SlipMeaning);

    public static UnescapeProcess Hdlc(string name) => new(name, flag: 0x7e, escape: 0x7d, HdlcMeaning);

    public static UnescapeProcess Jt808(string name) => new(name, flag: 0x7e, escape: 0x7d, Jt808Meaning);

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

    private static int? SlipMeaning(int code) =>
        code switch
        {
            0xdc => 0xc0,
            0xdd => 0xdb,
            _ => null,
        };

    private static int? HdlcMeaning(int code) => code == 0x7e ? null : code ^ 0x20;

    private static int? Jt808Meaning(int code) =>
        code switch
        {
            1 => 0x7d,
            2 => 0x7e,
            _ => null,
        };
}
