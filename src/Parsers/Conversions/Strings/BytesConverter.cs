using Ingest.Parsers.Conversions.Values;

namespace Ingest.Parsers.Conversions.Strings;

internal sealed class BytesConverter() : ValueConverter(LogicalType.Bytes)
{
    public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output) => output.WriteBytes(raw);
}
