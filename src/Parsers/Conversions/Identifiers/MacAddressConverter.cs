using System.Buffers.Binary;
using Ingest.Parsers.Conversions.Strings;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions.Identifiers;

/// <summary><c>-as: macaddr</c>.</summary>
internal sealed class MacAddressConverter() : ValueConverter(LogicalType.MacAddress)
{
    private const int Bytes = 6;
    private const string WrongSize = "it is not the 48 bits of a MAC address";

    public static ValueConverter Create(RawType raw, Conversion keys)
    {
        if (raw.Kind == TypeKind.Text)
        {
            var digits = new HexIdentifierConverter("macaddr", Bytes, new MacAddressConverter());
            return new DecodedTextConverter(raw.EncodingOrUtf8, digits);
        }

        IdentifierWidth.Check(raw, keys, Bytes);
        return new MacAddressConverter();
    }

    public override string? ConvertWideInteger(Int128 raw, ValueOutput output)
    {
        Span<byte> bytes = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64BigEndian(bytes, (long)raw);
        return raw >> (8 * Bytes) == 0 ? output.WriteMacAddress(bytes[^Bytes..]) : WrongSize;
    }

    public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output) =>
        raw.Length == Bytes ? output.WriteMacAddress(raw) : WrongSize;
}
