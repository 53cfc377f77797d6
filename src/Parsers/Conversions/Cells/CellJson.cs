using System.Buffers.Binary;
using System.Net;
using System.Numerics;
using System.Text.Json;
using Ingest.Parsers.Conversions.Times;

namespace Ingest.Parsers.Conversions.Cells;

/// <summary>
/// Shows a COPY cell as JSON, so that a conversion means the same inside a jsonb column as in a column of its own.
/// </summary>
internal static class CellJson
{
    /// <summary>Returns null, or why the value has no JSON form.</summary>
    public static string? Write(Utf8JsonWriter json, ColumnType type, ReadOnlySpan<byte> cell)
    {
        var value = cell[CellOutput.LengthBytes..];
        if (BinaryPrimitives.ReadInt32BigEndian(cell) < 0)
        {
            json.WriteNullValue();
        }
        else if (type == ColumnType.Text)
        {
            json.WriteStringValue(value);
        }
        else if (type == ColumnType.Jsonb)
        {
            json.WriteRawValue(value[1..], skipInputValidation: true);
        }
        else if (Literal(type, value) is { } literal)
        {
            json.WriteRawValue(literal, skipInputValidation: true);
        }
        else
        {
            return "inside jsonb, a time must lie in the years 1 to 9999";
        }

        return null;
    }

    private static string? Literal(ColumnType type, ReadOnlySpan<byte> value) =>
        type switch
        {
            _ when type == ColumnType.Boolean => value[0] == 0 ? "false" : "true",
            _ when type == ColumnType.Real => Float(BinaryPrimitives.ReadSingleBigEndian(value)),
            _ when type == ColumnType.Double => Float(BinaryPrimitives.ReadDoubleBigEndian(value)),
            _ when type.Oid == ColumnType.Numeric.Oid => Numeric(value),
            _ when type == ColumnType.Timestamp => Time(Integer(value), "yyyy-MM-ddTHH:mm:ss.FFFFFF+00:00"),
            _ when type == ColumnType.Date => Time(Integer(value) * Microseconds.PerDay, "yyyy-MM-dd"),
            _ when type == ColumnType.Time => Integer(value) == Microseconds.PerDay
                ? Quote("24:00:00")
                : Time(Integer(value), "HH:mm:ss.FFFFFF"),
            _ when type == ColumnType.Uuid => Quote(new Guid(value, bigEndian: true)),
            _ when type == ColumnType.Inet => Quote(
                new IPAddress(value[4..]) + (value[1] == 8 * value[3] ? "" : $"/{value[1]}")
            ),
            _ when type == ColumnType.MacAddress => Quote(
                string.Join(':', value.ToArray().Select(part => $"{part:x2}"))
            ),
            _ when type == ColumnType.Bytea => Quote(Convert.ToHexStringLower(value)),
            _ => $"{Integer(value)}",
        };

    private static string Quote(object text) => $"\"{text}\"";

    private static long Integer(ReadOnlySpan<byte> value) => (long)new BigInteger(value, isBigEndian: true);

    private static string Float<T>(T number)
        where T : INumber<T> => T.IsFinite(number) ? $"{number}" : Quote(number);

    private static string? Time(long microseconds, string format) =>
        Microseconds.ToDateTime(microseconds) is { } time ? Quote(time.ToString(format)) : null;

    private static string Numeric(ReadOnlySpan<byte> value)
    {
        var (groups, weight, isNegative, places) = (
            Integer(value[..2]),
            Integer(value[2..4]),
            value[4] != 0,
            (int)Integer(value[6..8])
        );
        var units = BigInteger.Zero;
        for (var at = 8; at < value.Length; at += 2)
        {
            units = (units * 10_000) + Integer(value.Slice(at, 2));
        }

        var shift = (int)(4 * (weight + 1 - groups)) + places;
        units = shift < 0 ? units / BigInteger.Pow(10, -shift) : units * BigInteger.Pow(10, shift);
        return $"{(isNegative ? -units : units)}e-{places}";
    }
}
