using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using Ingest.Parsers.Buffers;
using Ingest.Sources.Kafka.Client;

namespace Ingest.Sources.Kafka.Batching;

/// <summary>
/// Formats a message's headers as a JSON object by name, for <c>_headers->>'name'</c>. A name that repeats has an array
/// of its values, in order. For one thread.
/// </summary>
internal sealed class HeaderJson : IDisposable
{
    private readonly ByteBuffer _text = new();
    private readonly List<Header> _headers = [];
    private readonly Utf8JsonWriter _json;

    public HeaderJson() => _json = new Utf8JsonWriter(_text);

    /// <returns>UTF-8, which is valid until the next call.</returns>
    public ReadOnlySpan<byte> Format(in PolledMessage message)
    {
        ListHeaders(message);
        _text.Reset(keepBytes: ByteBuffer.LargeBytes);
        _json.Reset();
        _json.WriteStartObject();
        var first = 0;
        while (first < _headers.Count)
        {
            var end = FindEndOfName(first);
            WriteProperty(message, first, end);
            first = end;
        }

        _json.WriteEndObject();
        _json.Flush();
        return _text.Span;
    }

    public void Dispose() => _json.Dispose();

    private static int CompareByName(Header left, Header right)
    {
        var order = string.CompareOrdinal(left.Name, right.Name);
        return order != 0 ? order : left.Index - right.Index;
    }

    private void ListHeaders(in PolledMessage message)
    {
        _headers.Clear();
        while (message.TryGetHeader(_headers.Count, out var name, out _, out _))
        {
            _headers.Add(new Header(Encoding.UTF8.GetString(name), _headers.Count));
        }

        _headers.Sort(CompareByName);
    }

    private int FindEndOfName(int first)
    {
        var end = first + 1;
        while (end < _headers.Count && _headers[end].Name == _headers[first].Name)
        {
            end++;
        }

        return end;
    }

    private void WriteProperty(in PolledMessage message, int first, int end)
    {
        _json.WritePropertyName(_headers[first].Name);
        if (end - first == 1)
        {
            WriteValue(message, _headers[first]);
            return;
        }

        _json.WriteStartArray();
        for (var i = first; i < end; i++)
        {
            WriteValue(message, _headers[i]);
        }

        _json.WriteEndArray();
    }

    private void WriteValue(in PolledMessage message, Header header)
    {
        message.TryGetHeader(header.Index, out _, out var value, out var isNull);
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

    /// <param name="Index">Its place among the message's headers.</param>
    private readonly record struct Header(string Name, int Index);
}
