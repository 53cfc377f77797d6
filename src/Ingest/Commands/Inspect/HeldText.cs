using System.Runtime.InteropServices;
using System.Text;
using Ingest.Parsers.Buffers;

namespace Ingest.Commands.Inspect;

/// <summary>Text that is held until it is known where it goes. It may be larger than the heap.</summary>
/// <param name="usualOutput">Takes text that is too long to hold.</param>
internal sealed class HeldText(TextWriter usualOutput) : TextWriter
{
    private const int PieceCharacters = 16 << 10;

    private readonly ByteBuffer _characters = new();

    public override Encoding Encoding => Encoding.Unicode;

    public override void Write(char value) => Write([value]);

    public override void Write(string? value) => Write(value.AsSpan());

    public override void Write(ReadOnlySpan<char> buffer)
    {
        if (_characters.Length > ByteBuffer.MaxBytes / 2)
        {
            MoveTo(usualOutput);
        }

        _characters.Write(MemoryMarshal.AsBytes(buffer));
    }

    public void MoveTo(TextWriter output)
    {
        var rest = MemoryMarshal.Cast<byte, char>(_characters.Span);
        while (!rest.IsEmpty)
        {
            var count = Math.Min(rest.Length, PieceCharacters);
            if (count < rest.Length && char.IsHighSurrogate(rest[count - 1]))
            {
                count++;
            }

            output.Write(rest[..count]);
            rest = rest[count..];
        }

        _characters.Reset(ByteBuffer.LargeBytes);
    }
}
