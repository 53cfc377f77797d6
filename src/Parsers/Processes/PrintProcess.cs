using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Processes;

/// <summary><c>print(format, separator)</c>: turns a run of binary numbers into text.</summary>
internal sealed class PrintProcess(string name) : ByteProcess(name)
{
    private const string WrongFormat =
        "its format is not one such as u1, s16le, f4be, x2be or b1: a letter, a size in bytes and a byte order";

    public override string? Run(
        ReadOnlySpan<byte> input,
        in ProcessArguments arguments,
        ByteBuffer output,
        int maxBytes
    )
    {
        if (PrintFormat.Parse(arguments.First) is not { } format)
        {
            return WrongFormat;
        }

        if (input.Length % format.Bytes != 0)
        {
            return "it ends inside a number";
        }

        for (var start = 0; start < input.Length; start += format.Bytes)
        {
            if (start > 0)
            {
                output.Write(arguments.Second);
            }

            output.Advance(format.Print(input.Slice(start, format.Bytes), output.GetSpan(PrintFormat.MaxTextBytes)));
            if (output.Span.Length > maxBytes)
            {
                return TooLarge;
            }
        }

        return null;
    }
}
