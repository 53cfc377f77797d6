using System.Numerics;
using System.Text;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Tests.Conversions;

/// <summary>An output that is no database's: it keeps what it is given as plain objects.</summary>
internal sealed class RecordingOutput : ValueOutput
{
    public List<(LogicalType? Type, object? Value)> Written { get; } = [];

    public override string Explain(ValueLimit limit) => $"beyond {limit}";

    public override string? WriteNull() => Add(type: null, value: null);

    public override string? WriteBoolean(bool value) => Add(LogicalType.Boolean, value);

    public override string? WriteInt16(short value) => Add(LogicalType.Int16, value);

    public override string? WriteInt32(int value) => Add(LogicalType.Int32, value);

    public override string? WriteInt64(long value) => Add(LogicalType.Int64, value);

    public override string? WriteSingle(float value) => Add(LogicalType.Single, value);

    public override string? WriteDouble(double value) => Add(LogicalType.Double, value);

    public override string? WriteDecimal(long units, int places) => WriteDecimal((BigInteger)units, places);

    public override string? WriteDecimal(Int128 units, int places) => WriteDecimal((BigInteger)units, places);

    public override string? WriteDecimal(BigInteger units, int places) =>
        Add(LogicalType.Decimal, $"{units}e-{places}");

    public override string? WriteText(ReadOnlySpan<byte> utf8) => Add(LogicalType.Text, Encoding.UTF8.GetString(utf8));

    public override string? WriteText(ReadOnlySpan<byte> text, TextEncoding encoding)
    {
        var utf8 = new ByteBuffer();
        return encoding.TryAppendUtf8(text, utf8) ? WriteText(utf8.Span) : encoding.InvalidReason;
    }

    public override string? WriteBytes(ReadOnlySpan<byte> value) => Add(LogicalType.Bytes, Convert.ToHexString(value));

    public override string? WriteTimestamp(long microseconds) => Add(LogicalType.Timestamp, microseconds);

    public override string? WriteDate(int days) => Add(LogicalType.Date, days);

    public override string? WriteTime(long microseconds) => Add(LogicalType.Time, microseconds);

    public override string? WriteUuid(Guid value) => Add(LogicalType.Uuid, value);

    public override string? WriteIpAddress(ReadOnlySpan<byte> address, int prefixBits) =>
        Add(LogicalType.IpAddress, $"{Convert.ToHexString(address)}/{prefixBits}");

    public override string? WriteMacAddress(ReadOnlySpan<byte> address) =>
        Add(LogicalType.MacAddress, Convert.ToHexString(address));

    public override string? WriteJson(ReadOnlySpan<byte> utf8) => Add(LogicalType.Json, Encoding.UTF8.GetString(utf8));

    private string? Add(LogicalType? type, object? value)
    {
        Written.Add((type, value));
        return null;
    }
}
