using System.Buffers;
using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using Ingest.Parsers.Buffers;
using Ingest.Sinks.Mapping;
using Ingest.Sources.Kafka.Client;

namespace Ingest.Sources.Kafka;

/// <summary>What a message carries beside its value.</summary>
[Flags]
internal enum MessageParts
{
    None = 0,
    Timestamp = 1,
    Key = 2,
    Headers = 4,
}

/// <summary>Stores a message's timestamp, key and headers as the last cells of its rows. For one thread.</summary>
internal sealed class MessageColumns(MessageParts parts) : IDisposable
{
    private const int Null = -1;
    private const byte JsonbVersion = 1;
    private const long MillisecondsFrom1970To2000 = 946_684_800_000;

    /// <summary>The end of the year 9999. Later stamps come from producers that count in another unit.</summary>
    private const long LastMillisecond = 253_402_300_799_999;

    private readonly Utf8JsonWriter _json = new(new ArrayBufferWriter<byte>(1));
    private readonly List<(string Name, int Index)> _headers = [];

    public static IReadOnlyList<Column> Describe(MessageParts parts) =>
        [
            .. new (MessageParts Part, string Name, ColumnType Type, string Comment)[]
            {
                (MessageParts.Timestamp, "_timestamp", ColumnType.Timestamp, "The Kafka message's timestamp."),
                (MessageParts.Key, "_key", ColumnType.Bytea, "The Kafka message's key."),
                (MessageParts.Headers, "_headers", ColumnType.Jsonb, "The Kafka message's headers."),
            }
                .Where(column => parts.HasFlag(column.Part))
                .Select(column => new Column(
                    column.Name,
                    column.Type,
                    column.Name,
                    column.Name,
                    Comment: column.Comment
                )),
        ];

    public void Write(in PolledMessage message, ByteBuffer cells)
    {
        if ((parts & MessageParts.Timestamp) != 0)
        {
            WriteTimestamp(message.Timestamp, cells);
        }

        if ((parts & MessageParts.Key) != 0)
        {
            cells.WriteInt32(message.HasKey ? message.Key.Length : Null);
            cells.Write(message.Key);
        }

        if ((parts & MessageParts.Headers) != 0)
        {
            WriteHeaders(message, cells);
        }
    }

    public void Dispose() => _json.Dispose();

    private static void WriteTimestamp(long milliseconds, ByteBuffer cells)
    {
        if (milliseconds is < 0 or > LastMillisecond)
        {
            cells.WriteInt32(Null);
            return;
        }

        cells.WriteInt32(sizeof(long));
        cells.WriteInt64((milliseconds - MillisecondsFrom1970To2000) * 1000);
    }

    /// <summary>
    /// An object by name, for <c>_headers->>'name'</c>. A name that repeats has an array of its values, in order.
    /// </summary>
    private void WriteHeaders(in PolledMessage message, ByteBuffer cells)
    {
        _headers.Clear();
        while (message.TryGetHeader(_headers.Count, out var name, out _, out _))
        {
            _headers.Add((Encoding.UTF8.GetString(name), _headers.Count));
        }

        _headers.Sort(
            static (left, right) =>
                string.CompareOrdinal(left.Name, right.Name) is not 0 and var order ? order : left.Index - right.Index
        );

        var lengthAt = cells.Length;
        cells.WriteInt32(0);
        cells.WriteByte(JsonbVersion);
        _json.Reset(cells);
        _json.WriteStartObject();
        for (var i = 0; i < _headers.Count; i++)
        {
            var (name, index) = _headers[i];
            var isFirst = i == 0 || _headers[i - 1].Name != name;
            var isLast = i == _headers.Count - 1 || _headers[i + 1].Name != name;
            if (isFirst && isLast)
            {
                _json.WritePropertyName(name);
            }
            else if (isFirst)
            {
                _json.WriteStartArray(name);
            }

            WriteHeaderValue(message, index);
            if (isLast && !isFirst)
            {
                _json.WriteEndArray();
            }
        }

        _json.WriteEndObject();
        _json.Flush();
        cells.PatchInt32(lengthAt, cells.Length - lengthAt - sizeof(int));
    }

    private void WriteHeaderValue(in PolledMessage message, int index)
    {
        message.TryGetHeader(index, out _, out var value, out var isNull);
        if (isNull)
        {
            _json.WriteNullValue();
        }
        else if (Utf8.IsValid(value) && !value.Contains((byte)0))
        {
            _json.WriteStringValue(value);
        }
        else
        {
            _json.WriteStartObject();
            _json.WriteString("hex", Convert.ToHexStringLower(value));
            _json.WriteEndObject();
        }
    }
}
