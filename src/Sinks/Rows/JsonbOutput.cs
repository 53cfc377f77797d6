using System.Net;
using System.Numerics;
using System.Text.Json;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Conversions.Times;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Text;

namespace Ingest.Sinks.Rows;

/// <summary>
/// Writes each logical value as JSON, so that a conversion means the same inside a jsonb column as in a column of its
/// own.
/// </summary>
/// <param name="scratch">Text is decoded here.</param>
internal sealed class JsonbOutput(Utf8JsonWriter json, ByteBuffer scratch) : ValueOutput
{
    /// <summary>
    /// Set if a value was sound, but has no JSON form. No write returns this, as a field's <c>-lenient</c> would then
    /// turn a sound value to null.
    /// </summary>
    public string? Failure { get; private set; }

    public override string Explain(ValueLimit limit) => PostgresLimits.Explain(limit);

    public override string? WriteNull() => WriteRaw("null");

    public override string? WriteBoolean(bool value) => WriteRaw(value ? "true" : "false");

    public override string? WriteInt16(short value) => WriteInt64(value);

    public override string? WriteInt32(int value) => WriteInt64(value);

    public override string? WriteInt64(long value) => WriteRaw($"{value}");

    public override string? WriteSingle(float value) => WriteFloat(value);

    public override string? WriteDouble(double value) => WriteFloat(value);

    public override string? WriteDecimal(long units, int places) => WriteDecimal((BigInteger)units, places);

    public override string? WriteDecimal(Int128 units, int places) => WriteDecimal((BigInteger)units, places);

    public override string? WriteDecimal(BigInteger units, int places) => WriteRaw($"{units}e-{places}");

    public override string? WriteText(ReadOnlySpan<byte> utf8)
    {
        json.WriteStringValue(utf8);
        return null;
    }

    public override string? WriteText(ReadOnlySpan<byte> text, TextEncoding encoding)
    {
        scratch.Clear();
        return PostgresLimits.AppendText(text, encoding, scratch) ?? WriteText(scratch.Span);
    }

    public override string? WriteBytes(ReadOnlySpan<byte> value) => WriteQuoted(Convert.ToHexStringLower(value));

    public override string? WriteTimestamp(long microseconds) =>
        WriteFormatted(microseconds, "yyyy-MM-ddTHH:mm:ss.FFFFFF+00:00");

    public override string? WriteDate(int days) => WriteFormatted(days * Microseconds.PerDay, "yyyy-MM-dd");

    public override string? WriteTime(long microseconds) =>
        microseconds == Microseconds.PerDay ? WriteQuoted("24:00:00") : WriteFormatted(microseconds, "HH:mm:ss.FFFFFF");

    public override string? WriteUuid(Guid value) => WriteQuoted($"{value}");

    public override string? WriteIpAddress(ReadOnlySpan<byte> address, int prefixBits)
    {
        var host = new IPAddress(address);
        return WriteQuoted(prefixBits == 8 * address.Length ? $"{host}" : $"{host}/{prefixBits}");
    }

    public override string? WriteMacAddress(ReadOnlySpan<byte> address) =>
        WriteQuoted(string.Join(':', address.ToArray().Select(part => $"{part:x2}")));

    public override string? WriteJson(ReadOnlySpan<byte> utf8)
    {
        json.WriteRawValue(utf8, skipInputValidation: true);
        return null;
    }

    private string? WriteFloat<T>(T value)
        where T : INumber<T> => T.IsFinite(value) ? WriteRaw($"{value}") : WriteQuoted($"{value}");

    private string? WriteFormatted(long microseconds, string format)
    {
        if (Microseconds.ToDateTime(microseconds) is { } time)
        {
            return WriteQuoted(time.ToString(format));
        }

        Failure = "inside jsonb, a time must lie in the years 1 to 9999";
        return null;
    }

    /// <summary>For text that needs no escapes.</summary>
    private string? WriteQuoted(string text) => WriteRaw($"\"{text}\"");

    private string? WriteRaw(string literal)
    {
        json.WriteRawValue(literal, skipInputValidation: true);
        return null;
    }
}
