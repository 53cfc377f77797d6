using System.Buffers.Binary;
using Ingest.Parsers.Conversions.Strings;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions.Identifiers;

/// <summary>
/// <c>-as: inet</c>: an address from 4 or 16 bytes in network order, or from an integer whose top byte comes first.
/// </summary>
internal sealed class IpAddressConverter() : ValueConverter(LogicalType.IpAddress)
{
    public const int V4Bytes = 4;
    public const int V6Bytes = 16;

    public static ValueConverter Create(RawType raw, Conversion keys)
    {
        if (raw.Kind == TypeKind.Text)
        {
            return new DecodedTextConverter(raw.EncodingOrUtf8, new IpAddressTextConverter());
        }

        IdentifierWidth.Check(raw, keys, V4Bytes, V6Bytes);
        return new IpAddressConverter();
    }

    public override string? ConvertInteger(long raw, ValueOutput output)
    {
        if (raw is < int.MinValue or > uint.MaxValue)
        {
            return "it does not fit the 32 bits of an IPv4 address";
        }

        Span<byte> address = stackalloc byte[V4Bytes];
        BinaryPrimitives.WriteInt32BigEndian(address, (int)raw);
        return output.WriteIpAddress(address, 8 * V4Bytes);
    }

    public override string? ConvertWideInteger(Int128 raw, ValueOutput output) =>
        ConvertInteger(long.CreateSaturating(raw), output);

    public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output) =>
        raw.Length is V4Bytes or V6Bytes
            ? output.WriteIpAddress(raw, 8 * raw.Length)
            : "it is not the 4 or 16 bytes of an IP address";
}
