using Ingest.Parsers.Conversions.Times;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;
using Ingest.Sources.Kafka.Client;
using Ingest.Sources.Kafka.Options;

namespace Ingest.Sources.Kafka.Batching;

/// <summary>Stores a message's timestamp, key and headers as the last cells of its rows. For one thread.</summary>
internal sealed class MessageColumns(MessageParts parts) : IDisposable
{
    /// <summary>The end of the year 9999. Later stamps come from producers that count in another unit.</summary>
    private const long LastMillisecond = 253_402_300_799_999;

    private static readonly long UnixEpoch = Microseconds.At(1970, 1, 1);

    private readonly HeaderJson _headers = new();

    /// <summary>The columns for these parts, in the order in which their cells are written.</summary>
    public static IReadOnlyList<Column> Describe(MessageParts parts)
    {
        var columns = new List<Column>();
        Add(MessageParts.Timestamp, "_timestamp", ColumnType.Timestamp, "The Kafka message's timestamp.");
        Add(MessageParts.Key, "_key", ColumnType.Bytea, "The Kafka message's key.");
        Add(MessageParts.Headers, "_headers", ColumnType.Jsonb, "The Kafka message's headers.");
        return columns;

        void Add(MessageParts part, string name, ColumnType type, string comment)
        {
            if (parts.HasFlag(part))
            {
                columns.Add(new Column(name, type, name, name, Comment: comment));
            }
        }
    }

    public void Write(in PolledMessage message, CopyOutput cells)
    {
        if ((parts & MessageParts.Timestamp) != 0)
        {
            WriteTimestamp(message.Timestamp, cells);
        }

        if ((parts & MessageParts.Key) != 0)
        {
            WriteKey(message, cells);
        }

        if ((parts & MessageParts.Headers) != 0)
        {
            cells.WriteJson(_headers.Format(message));
        }
    }

    public void Dispose() => _headers.Dispose();

    private static void WriteTimestamp(long milliseconds, CopyOutput cells)
    {
        if (milliseconds is < 0 or > LastMillisecond)
        {
            cells.WriteNull();
        }
        else
        {
            cells.WriteTimestamp(UnixEpoch + (milliseconds * TimeSpan.MicrosecondsPerMillisecond));
        }
    }

    private static void WriteKey(in PolledMessage message, CopyOutput cells)
    {
        if (message.HasKey)
        {
            cells.WriteBytes(message.Key);
        }
        else
        {
            cells.WriteNull();
        }
    }
}
