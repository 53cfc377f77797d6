using System.Buffers;
using System.Text;
using System.Text.Json;
using Ingest.Output;
using Ingest.Parsers.Inspecting;
using Ingest.Parsers.Interpreting;

namespace Ingest.Commands.Inspect;

/// <summary>The tree as one JSON document. After an error it is closed early, and is still valid.</summary>
internal sealed class JsonView : ITreeView, IDisposable
{
    private const int FlushBytes = 16 << 10;

    private readonly ArrayBufferWriter<byte> _buffer = new();
    private readonly Stack<bool> _areObjects = [];
    private readonly TextWriter _output;
    private readonly Utf8JsonWriter _json;
    private readonly ValueJson _values;

    /// <summary>The number of open entries that are left out because they, or one around them, have no name.</summary>
    private int _hiddenDepth;

    public JsonView(Interpreter interpreter, TextWriter output, bool isIndented)
    {
        _output = output;
        _json = new Utf8JsonWriter(_buffer, ValueJson.Options with { Indented = isIndented, NewLine = "\n" });
        _values = new ValueJson(interpreter, _json) { OnPiece = Flush };
    }

    public bool RepeatsNodes => true;

    public void Open(TreeEntry entry)
    {
        if (!TryStart(entry))
        {
            _hiddenDepth++;
            return;
        }

        _areObjects.Push(entry.Value is Node);
        if (entry.Value is Node)
        {
            _json.WriteStartObject();
        }
        else
        {
            _json.WriteStartArray();
        }
    }

    public void Leaf(TreeEntry entry)
    {
        if (!TryStart(entry))
        {
            return;
        }

        // Unlike a raw value, a number gets its own line in an indented array.
        if (entry.Value is IntegerValue integer && Int128.Abs(integer.Number) <= ulong.MaxValue)
        {
            _json.WriteNumberValue((decimal)integer.Number);
        }
        else
        {
            _values.Write(entry.Value is Node ? null : entry.Value, entry.Place);
        }

        Drain();
    }

    public void Close(TreeEntry entry, bool isWhole)
    {
        if (_hiddenDepth > 0)
        {
            _hiddenDepth--;
            return;
        }

        var isObject = _areObjects.Pop();
        if (isObject)
        {
            _json.WriteEndObject();
        }
        else
        {
            _json.WriteEndArray();
        }

        Drain();
    }

    public void Dispose() => _json.Dispose();

    private bool TryStart(TreeEntry entry)
    {
        var needsName = _areObjects.TryPeek(out var isObject) && isObject;
        var name = entry.Place?.Field.Id;
        if (_hiddenDepth > 0 || (needsName && name is null))
        {
            return false;
        }

        if (needsName)
        {
            _json.WritePropertyName(name!);
        }

        return true;
    }

    private void Drain()
    {
        var isDone = _areObjects.Count == 0;
        if (isDone || _json.BytesPending + _buffer.WrittenCount > FlushBytes)
        {
            Flush();
        }

        if (isDone)
        {
            _output.WriteLine();
            _json.Reset();
        }
    }

    private void Flush()
    {
        _json.Flush();

        // JSON lets through some characters that a terminal acts on.
        _output.Write(TerminalSafeJson(Encoding.UTF8.GetString(_buffer.WrittenSpan)));
        _buffer.ResetWrittenCount();
    }

    private static string TerminalSafeJson(string json) =>
        Ascii.IsValid(json) ? json : string.Concat(json.Select(EscapeIfUnsafe));

    private static string EscapeIfUnsafe(char character) =>
        character > '~' && TerminalText.IsUnsafe(character) ? $@"\u{(int)character:x4}" : character.ToString();
}
