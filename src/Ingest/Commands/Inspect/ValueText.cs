using System.Text;
using Ingest.Output;
using Ingest.Parsers.Inspecting;
using Ingest.Parsers.Interpreting;

namespace Ingest.Commands.Inspect;

/// <summary>Short forms of values and offsets for the table and the hex dump. They are safe to print.</summary>
internal sealed class ValueText(Interpreter interpreter)
{
    private const int MaxTextColumns = 80;

    /// <summary>Far more than those columns can show, even of combining marks.</summary>
    private const int MaxTextBytes = 4 << 10;

    /// <summary>An offset in the output of a <c>process</c>, and not in the input, has a plus sign.</summary>
    public static string OffsetMark(ByteRange range) => range.Source.IsOutput ? "+" : "";

    public static string Characters(ReadOnlySpan<byte> bytes) =>
        string.Concat(bytes.ToArray().Select(value => value is >= 0x20 and < 0x7f ? (char)value : '.'));

    public string Of(TreeEntry entry) =>
        entry.Value switch
        {
            null => "null",
            TextValue text => $"\"{TerminalText.Truncate(TerminalText.Escape(StartOf(text)), MaxTextColumns)}\"",
            FloatValue { IsSingle: true } real => ((float)real.Number).ToString(),
            Node node => $"→ {node.Holder?.ToString() ?? "_root"}",
            var other => Wording.Of(other),
        };

    private string StartOf(TextValue text)
    {
        var utf8 = interpreter.Utf8(text);
        return Encoding.UTF8.GetString(utf8.Span[..Math.Min(utf8.Length, MaxTextBytes)]);
    }
}
