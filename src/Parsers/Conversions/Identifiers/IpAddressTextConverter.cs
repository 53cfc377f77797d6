using System.Buffers.Binary;
using System.Globalization;
using Ingest.Parsers.Conversions.Values;

namespace Ingest.Parsers.Conversions.Identifiers;

/// <summary>
/// An address in its usual notation, with an optional <c>/prefix</c>. The framework's parser allocates, and takes "1"
/// for an address.
/// </summary>
internal sealed class IpAddressTextConverter() : ValueConverter(LogicalType.IpAddress)
{
    private const int V4Bytes = IpAddressConverter.V4Bytes;
    private const int V6Bytes = IpAddressConverter.V6Bytes;
    private const int Unreadable = -1;
    private const string Malformed = "it is not an IP address";

    public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output)
    {
        var slash = raw.IndexOf((byte)'/');
        var text = slash < 0 ? raw : raw[..slash];
        var isV6 = text.Contains((byte)':');
        Span<byte> address = stackalloc byte[isV6 ? V6Bytes : V4Bytes];
        var isAddress = isV6 ? TryParseV6(text, address) : TryParseV4(text, address);
        if (!isAddress)
        {
            return Malformed;
        }

        var allBits = 8 * address.Length;
        if (slash < 0)
        {
            return output.WriteIpAddress(address, allBits);
        }

        var isPrefix = TryParseByte(raw[(slash + 1)..], out var prefixBits) && prefixBits <= allBits;
        return isPrefix ? output.WriteIpAddress(address, prefixBits) : Malformed;
    }

    private static bool TryParseByte(ReadOnlySpan<byte> digits, out byte value) =>
        byte.TryParse(digits, NumberStyles.None, provider: null, out value);

    private static bool TryParseV4(ReadOnlySpan<byte> text, Span<byte> address)
    {
        var count = 0;
        foreach (var part in text.Split((byte)'.'))
        {
            if (count == V4Bytes || !TryParseByte(text[part], out address[count]))
            {
                return false;
            }

            count++;
        }

        return count == V4Bytes;
    }

    private static bool TryParseV6(ReadOnlySpan<byte> text, Span<byte> address)
    {
        var gap = text.IndexOf("::"u8);
        if (gap < 0)
        {
            return ParseGroups(text, address) == V6Bytes;
        }

        if (text[..gap].Contains((byte)'.'))
        {
            return false;
        }

        Span<byte> tail = stackalloc byte[V6Bytes];
        address.Clear();
        var headBytes = ParseGroups(text[..gap], address);
        var tailBytes = ParseGroups(text[(gap + 2)..], tail);
        if (headBytes == Unreadable || tailBytes == Unreadable || headBytes + tailBytes >= V6Bytes)
        {
            return false;
        }

        tail[..tailBytes].CopyTo(address[^tailBytes..]);
        return true;
    }

    /// <summary>How many bytes the colon-separated groups fill. The last group may be an IPv4 address.</summary>
    private static int ParseGroups(ReadOnlySpan<byte> text, Span<byte> address)
    {
        if (text.IsEmpty)
        {
            return 0;
        }

        var filled = 0;
        foreach (var range in text.Split((byte)':'))
        {
            var mayBeV4 = range.End.Value == text.Length && filled + V4Bytes <= address.Length;
            if (TryParseGroup(text[range], address[filled..]))
            {
                filled += sizeof(ushort);
            }
            else if (mayBeV4 && TryParseV4(text[range], address[filled..]))
            {
                filled += V4Bytes;
            }
            else
            {
                return Unreadable;
            }
        }

        return filled;
    }

    private static bool TryParseGroup(ReadOnlySpan<byte> group, Span<byte> room) =>
        group.Length <= 4
        && ushort.TryParse(group, NumberStyles.AllowHexSpecifier, provider: null, out var word)
        && BinaryPrimitives.TryWriteUInt16BigEndian(room, word);
}
