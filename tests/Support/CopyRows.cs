using System.Buffers.Binary;
using System.Net;
using System.Numerics;
using System.Text;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;

namespace Ingest.TestSupport;

/// <summary>
/// Reads binary COPY tuples back, by PostgreSQL's wire formats and with none of the product's code. Values are made to
/// compare with <c>Equals</c>: every integer is a <see cref="long"/>, numeric is its digits as text, bytea is
/// lower-case hex, a timestamp is a UTC <see cref="DateTime"/> (microseconds since 2000 if out of its range), and an
/// array is an <c>object?[]</c>.
/// </summary>
internal static class CopyRows
{
    private static readonly DateTime Epoch = new(2000, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    /// <summary>The table's rows, each by column name.</summary>
    /// <exception cref="InvalidDataException">The bytes are not well-formed rows of that table.</exception>
    public static List<Dictionary<string, object?>> Read(Table table, RowBatch batch)
    {
        ReadOnlySpan<byte> bytes = batch.Tables[table.Id].Buffer.Span;
        List<Dictionary<string, object?>> rows = [];
        while (!bytes.IsEmpty)
        {
            Expect($"the field count of {table}", table.Columns.Count, Integer(ref bytes, 2));
            var row = new Dictionary<string, object?>();
            foreach (var column in table.Columns)
            {
                row.Add(column.Name, ReadCell(ref bytes, column.Type));
            }

            rows.Add(row);
        }

        Expect($"the row count of {table}", batch.Tables[table.Id].Count, rows.Count);
        return rows;
    }

    /// <summary>Reads one length-prefixed cell, and passes it.</summary>
    public static object? ReadCell(ref ReadOnlySpan<byte> bytes, ColumnType type)
    {
        var length = (int)Integer(ref bytes, 4);
        if (length == -1)
        {
            return null;
        }

        var value = bytes[..length];
        bytes = bytes[length..];
        return type.Item is { } item ? ReadArray(value, item) : ReadValue(value, type);
    }

    /// <summary>A value as one line of text, for comparing and for messages.</summary>
    public static string Show(object? value) =>
        value switch
        {
            null => "NULL",
            bool flag => flag ? "true" : "false",
            DateTime time => time.ToString("yyyy-MM-dd HH:mm:ss.FFFFFF"),
            DateOnly date => date.ToString("yyyy-MM-dd"),
            object?[] items => $"{{{string.Join(',', items.Select(Show))}}}",
            Dictionary<string, object?> row => string.Join(' ', row.Select(cell => $"{cell.Key}={Show(cell.Value)}")),
            _ => value.ToString()!,
        };

    private static object ReadValue(ReadOnlySpan<byte> value, ColumnType type) =>
        type.Sql.Split('(')[0] switch
        {
            "boolean" => Whole(value, 1) != 0,
            "smallint" => Whole(value, 2),
            "integer" => Whole(value, 4),
            "bigint" => Whole(value, 8),
            "real" => BitConverter.Int32BitsToSingle((int)Whole(value, 4)),
            "double precision" => BitConverter.Int64BitsToDouble(Whole(value, 8)),
            "numeric" => ReadNumeric(value),
            "bytea" => Convert.ToHexStringLower(value),
            "text" => ReadText(value),
            "jsonb" when value[0] == 1 => ReadText(value[1..]),
            "timestamp with time zone" => ReadTimestamp(Whole(value, 8)),
            "date" => ReadDate(Whole(value, 4)),
            "time without time zone" => TimeSpan.FromMicroseconds(Whole(value, 8)),
            "uuid" => new Guid(value, bigEndian: true),
            "inet" => new IPAddress(value[4..]).ToString(),
            "macaddr" => string.Join(':', value.ToArray().Select(part => part.ToString("x2"))),
            _ => throw new InvalidDataException($"{Convert.ToHexStringLower(value)} is not a value of type {type}"),
        };

    private static string ReadText(ReadOnlySpan<byte> value) =>
        value.Contains((byte)0) || !System.Text.Unicode.Utf8.IsValid(value)
            ? throw new InvalidDataException($"PostgreSQL would refuse the text {Convert.ToHexStringLower(value)}")
            : Encoding.UTF8.GetString(value);

    private static object ReadTimestamp(long microseconds) =>
        microseconds >= (DateTime.MinValue - Epoch).Ticks / 10 && microseconds <= (DateTime.MaxValue - Epoch).Ticks / 10
            ? Epoch.AddTicks(microseconds * 10)
            : microseconds;

    private static object ReadDate(long days) =>
        days >= (DateTime.MinValue - Epoch).Days && days <= (DateTime.MaxValue - Epoch).Days
            ? DateOnly.FromDateTime(Epoch.AddDays(days))
            : days;

    private static string ReadNumeric(ReadOnlySpan<byte> value)
    {
        var digitCount = Integer(ref value, 2);
        var weight = Integer(ref value, 2);
        var sign = (ushort)Integer(ref value, 2);
        var scale = (int)Integer(ref value, 2);
        Expect("the size of a numeric's digits", digitCount * 2, value.Length);
        if (sign is not (0 or 0x4000))
        {
            return sign switch
            {
                0xd000 => "Infinity",
                0xf000 => "-Infinity",
                _ => "NaN",
            };
        }

        var number = BigInteger.Zero;
        while (!value.IsEmpty)
        {
            number = (number * 10_000) + Integer(ref value, 2);
        }

        var exponent = (int)(4 * (weight + 1 - digitCount)) + scale;
        number = exponent >= 0 ? number * BigInteger.Pow(10, exponent) : number / BigInteger.Pow(10, -exponent);
        var digits = number.ToString().PadLeft(scale + 1, '0');
        return (sign == 0 || number.IsZero ? "" : "-")
            + (scale == 0 ? digits : digits.Insert(digits.Length - scale, "."));
    }

    private static object?[] ReadArray(ReadOnlySpan<byte> value, ColumnType item)
    {
        var dimensionCount = Integer(ref value, 4);
        _ = Integer(ref value, 4);
        Expect("an array's item type", item.Oid, Integer(ref value, 4));
        var itemCount = Math.Min(dimensionCount, 1);
        for (var dimension = 0; dimension < dimensionCount; dimension++)
        {
            itemCount *= Integer(ref value, 4);
            Expect("an array's lower bound", 1, Integer(ref value, 4));
        }

        var items = new object?[itemCount];
        for (var index = 0; index < items.Length; index++)
        {
            items[index] = ReadCell(ref value, item);
        }

        Expect("what is left after an array", 0, value.Length);
        return items;
    }

    private static long Whole(ReadOnlySpan<byte> value, int byteCount)
    {
        Expect("the size of a cell", byteCount, value.Length);
        return Integer(ref value, byteCount);
    }

    private static long Integer(ref ReadOnlySpan<byte> bytes, int byteCount)
    {
        var value = bytes[..byteCount];
        bytes = bytes[byteCount..];
        return byteCount switch
        {
            1 => value[0],
            2 => BinaryPrimitives.ReadInt16BigEndian(value),
            4 => BinaryPrimitives.ReadInt32BigEndian(value),
            _ => BinaryPrimitives.ReadInt64BigEndian(value),
        };
    }

    private static void Expect(string what, long expected, long found)
    {
        if (found != expected)
        {
            throw new InvalidDataException($"{what} is {found}, not {expected}");
        }
    }
}
