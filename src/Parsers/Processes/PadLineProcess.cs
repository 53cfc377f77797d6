using System.Buffers;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Processes;

/// <summary><c>pad_line(size, blank)</c>: makes a line a fixed record again, as COBOL does on reading it.</summary>
internal sealed class PadLineProcess(string name) : ByteProcess(name)
{
    private const byte CarriageReturn = 0x0d;
    private const byte DosEndOfFile = 0x1a;

    private static readonly SearchValues<byte> AsciiLineEnds = SearchValues.Create(0x0a, CarriageReturn);
    private static readonly SearchValues<byte> EbcdicLineEnds = SearchValues.Create(0x0a, CarriageReturn, 0x15, 0x25);

    public override string? Run(
        ReadOnlySpan<byte> input,
        in ProcessArguments arguments,
        ByteBuffer output,
        int maxBytes
    )
    {
        if (arguments.First is not [var blank] || arguments.Integer < 0)
        {
            return "it takes a size and one byte to pad with, as in pad_line(80, [0x20])";
        }

        if (arguments.Integer > maxBytes)
        {
            return TooLarge;
        }

        var line = input.TrimEnd(CarriageReturn).TrimEnd(blank);
        if (blank == Blanks.Ascii)
        {
            line.TrySkip("\uFEFF"u8);
        }

        if (ProblemOf(line, arguments.Integer, blank) is { } problem)
        {
            return problem;
        }

        output.Write(line);
        output.Append((int)arguments.Integer - line.Length).Fill(blank);
        return null;
    }

    private static string? ProblemOf(ReadOnlySpan<byte> line, long size, byte blank)
    {
        if (line.ContainsAny(blank == Blanks.Ebcdic ? EbcdicLineEnds : AsciiLineEnds))
        {
            return "the line holds a line end of another kind; check the file's encoding, and what ends its lines";
        }

        if (line is [DosEndOfFile])
        {
            return "the line is no record, but the mark with which DOS ends a file";
        }

        return line.Length > size ? "the line is longer than its record" : null;
    }
}
