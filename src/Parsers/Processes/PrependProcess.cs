using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Processes;

/// <summary><c>prepend(bytes)</c>: gives a field back its first bytes, which were read to learn what follows.</summary>
internal sealed class PrependProcess(string name) : ByteProcess(name)
{
    public override string? Run(
        ReadOnlySpan<byte> input,
        in ProcessArguments arguments,
        ByteBuffer output,
        int maxBytes
    )
    {
        if ((long)arguments.First.Length + input.Length > maxBytes)
        {
            return TooLarge;
        }

        output.Write(arguments.First);
        output.Write(input);
        return null;
    }
}
