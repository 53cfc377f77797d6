using System.Text;
using System.Text.Json;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Tests.Language;

/// <summary>Reads bytes with a layout, to see what the layout means.</summary>
internal static class Decoded
{
    /// <summary>A layout whose <c>meta</c> is supplied, unless it has its own.</summary>
    public static Layout Layout(string text) =>
        LayoutLoader.Parse(text.StartsWith("meta:") ? text : $"meta: {{id: t, endian: le, encoding: UTF-8}}\n{text}");

    public static string Json(string layout, string hex, string expression = "_root") =>
        Json(Layout(layout), hex, expression);

    public static string Json(Layout layout, string hex, string expression = "_root")
    {
        var interpreter = new Interpreter(Limits.Default);
        var root = interpreter.Begin(
            layout.Root,
            new ByteStream(new MemorySource(Convert.FromHexString(hex.Replace(" ", "")))),
            []
        );
        interpreter.ReadSequence(root);
        using var buffer = new MemoryStream();
        using (var json = new Utf8JsonWriter(buffer, ValueJson.Options))
        {
            new ValueJson(interpreter, json).Write(
                interpreter.Evaluate(layout.Expressions.Read(expression, layout.Root), root)
            );
        }

        // Single quotes keep the expected values in the tests readable.
        return Encoding.UTF8.GetString(buffer.ToArray()).Replace('"', '\'');
    }
}
