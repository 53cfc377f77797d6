using Ingest.Parsers.Conversions.Strings;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions.Identifiers;

/// <summary><c>-as: uuid</c> and <c>guid</c>. Microsoft's order has the first three groups little-endian.</summary>
internal sealed class UuidConverter(bool isMicrosoftOrder) : ValueConverter(LogicalType.Uuid)
{
    private const int Bytes = 16;

    public static ValueConverter Create(RawType raw, Conversion keys) => For(raw, keys, isMicrosoftOrder: false);

    public static ValueConverter InMicrosoftOrder(RawType raw, Conversion keys) =>
        For(raw, keys, isMicrosoftOrder: true);

    public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output) =>
        raw.Length == Bytes
            ? output.WriteUuid(new Guid(raw, bigEndian: !isMicrosoftOrder))
            : "it is not the 16 bytes of a UUID";

    private static ValueConverter For(RawType raw, Conversion keys, bool isMicrosoftOrder)
    {
        if (raw.Kind == TypeKind.Text)
        {
            // Both kinds are written out in the same order.
            var digits = new HexIdentifierConverter("uuid", Bytes, new UuidConverter(isMicrosoftOrder: false));
            return new DecodedTextConverter(raw.EncodingOrUtf8, digits);
        }

        IdentifierWidth.Check(raw, keys, Bytes);
        return new UuidConverter(isMicrosoftOrder);
    }
}
