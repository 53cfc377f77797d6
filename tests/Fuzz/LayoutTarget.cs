using System.Text;
using System.Text.RegularExpressions;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Rows;

namespace Ingest.Fuzz;

/// <summary>
/// A layout's text, a zero byte, and a log. A layout that the reader accepts must map, compile and decode.
/// </summary>
internal sealed partial class LayoutTarget(IEnumerable<Sample> samples) : FuzzTarget
{
    public override IEnumerable<string> Words =>
        [
            .. Seeds()
                .SelectMany(seed => KeyWithValue().Matches(Encoding.UTF8.GetString(seed)))
                .Select(match => match.Value)
                .Distinct(),
            "_root.",
            "_parent.",
            "_io.",
            "_index",
            "repeat: eos",
            "size-eos: true",
            "io: _root._io",
            "consume: false",
            "include: true",
            "eos-error: false",
            "-lenient: true",
            "-as: jsonb",
            "-concat: ",
            "-table: false",
            "-prefix: false",
            "parent: false",
            "&a ",
            "*a",
        ];

    public override IEnumerable<byte[]> Seeds() =>
        samples.Select(sample => (byte[])[.. Encoding.UTF8.GetBytes(sample.Layout), 0, .. sample.Log]);

    public override void Run(byte[] input)
    {
        var textLength = Array.IndexOf(input, (byte)0) is >= 0 and var zero ? zero : input.Length;
        Decode(Encoding.UTF8.GetString(input, 0, textLength), [.. input.Skip(textLength + 1)]);
    }

    public static void Decode(string layoutText, byte[] log)
    {
        TablePlan compiled;
        try
        {
            compiled = TablePlan.Create(LayoutLoader.Parse(layoutText), Options);
            compiled.Prepare();
        }
        catch (DiagnosticException mistakes)
        {
            DiagnosticRenderer.Render(mistakes.Diagnostics);
            return;
        }
        catch (UsageException)
        {
            return;
        }

        CompareDecoders(compiled, TablePlan.Create(compiled.Layout, Options with { ForcesInterpreter = true }), log);
    }

    [GeneratedRegex(@"(?<=[ {])(?!id:|doc:)[a-z-]{2,}: (?:[a-z]+[1248]?\b)?")]
    private static partial Regex KeyWithValue();
}
