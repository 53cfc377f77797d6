using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Processes;

namespace Ingest.Parsers.Conversions.Identifiers;

/// <summary>A UUID or a MAC address as text: hex digits, with any of the usual punctuation.</summary>
/// <param name="next">Takes the bytes that the digits stand for.</param>
internal sealed class HexIdentifierConverter(string name, int byteCount, ValueConverter next)
    : ValueConverter(next.Type)
{
    private readonly string _malformed = $"it is not a {name} of {2 * byteCount} hex digits";

    public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output)
    {
        Span<byte> bytes = stackalloc byte[byteCount];
        var filled = 0;
        var text = raw is [(byte)'{', .. var inner, (byte)'}'] ? inner : raw;
        foreach (var group in text.Split((byte)'.'))
        {
            if (!HexProcess.TryDecode(text[group], bytes[filled..], out var written))
            {
                return _malformed;
            }

            filled += written;
        }

        return filled == byteCount ? next.ConvertBytes(bytes, output) : _malformed;
    }
}
