using Ingest.Sinks.UserSql;

namespace Ingest.Output.Results;

/// <summary>
/// TSV has one line for each row, with control characters spelt out. CSV is exact, as COPY writes it: NULL is nothing,
/// and empty text is two quotes.
/// </summary>
internal sealed class SeparatedResults(TextWriter output, bool isCsv, bool hasHeader, bool isTerminal) : IResultWriter
{
    public void Start(IReadOnlyList<ResultColumn> columns)
    {
        if (hasHeader)
        {
            Add([.. columns.Select(column => column.Name)]);
        }
    }

    public void Add(string?[] values)
    {
        var line = isCsv
            ? string.Join(',', values.Select(Quote))
            : string.Join('\t', values.Select(value => TerminalText.Escape(value ?? "")));
        output.WriteLine(isTerminal && isCsv ? TerminalText.EscapeLines(line) : line);
    }

    public void Finish() { }

    private static string? Quote(string? value)
    {
        var needsQuotes = value == "" || value.AsSpan().ContainsAny(",\"\r\n");
        return needsQuotes ? '"' + value!.Replace("\"", "\"\"") + '"' : value;
    }
}
