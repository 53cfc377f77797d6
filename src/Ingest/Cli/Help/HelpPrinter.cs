using Ingest.Commands;
using Ingest.Output;

namespace Ingest.Cli.Help;

/// <summary>Prints <c>--help</c>, wrapped to the terminal.</summary>
internal sealed class HelpPrinter(TextWriter output, Terminal? terminal)
{
    private const int MinWidth = 60;
    private const int MaxWidth = 110;
    private const int MaxTermWidth = 28;
    private const string Margin = "  ";

    private static readonly (string Term, string Meaning)[] Glossary =
    [
        ("layout", "A Kaitai Struct (.ksy) file that describes the bytes of a log."),
        ("source", "One file, or one partition of a Kafka topic."),
        ("ledger", "The tables in the schema 'ingest', which record what has been loaded from each source."),
        ("reject", "Bytes that could not be loaded. They are kept in the ledger, with the reason."),
    ];

    private int Width => Math.Clamp(terminal is null ? MaxWidth : Terminal.Width - 1, MinWidth, MaxWidth);

    public void PrintOverview(CommandSection[] sections)
    {
        PrintWrapped(
            "Ingest loads binary logs into typed PostgreSQL tables, from files or Kafka, every record exactly once."
        );
        PrintSection("Usage", ["ingest COMMAND [options]", "ingest COMMAND --help", "ingest --version"]);
        var nameWidth = sections.SelectMany(section => section.Commands).Max(command => command.Name.Length);
        foreach (var section in sections)
        {
            var entries = Array.ConvertAll(section.Commands, command => (command.Name, command.Description!));
            PrintTerms(section.Title, entries, nameWidth);
        }

        PrintTerms("Words that Ingest uses", Glossary, nameWidth);
        PrintSection(
            "Examples",
            [
                "ingest load capture.pcap --layout pcap",
                "ingest run --layout tracker.ksy --watch incoming",
                "ingest status",
            ]
        );
    }

    public void Print(IngestCommand command)
    {
        var description = CommandDescription.Of(command);
        PrintWrapped(description.Summary);
        if (command.Details is { } details)
        {
            output.WriteLine();
            PrintWrapped(details);
        }

        PrintSection("Usage", [description.Usage]);
        PrintSection("Examples", command.Examples);
        foreach (var section in description.Sections)
        {
            var terms = section.Parameters.Select(parameter => (parameter.Synopsis, parameter.Description));
            var longest = section.Parameters.Max(parameter => parameter.Synopsis.Length);
            PrintTerms(section.Title, terms, Math.Min(longest, MaxTermWidth));
        }
    }

    private void PrintSection(string title, IReadOnlyList<string> lines)
    {
        if (lines.Count == 0)
        {
            return;
        }

        PrintTitle(title);
        foreach (var line in lines)
        {
            output.WriteLine(Margin + line);
        }
    }

    /// <summary>A term that is wider than its column gets a line of its own.</summary>
    private void PrintTerms(string title, IEnumerable<(string Term, string Meaning)> terms, int termWidth)
    {
        PrintTitle(title);
        var indent = termWidth + 2 * Margin.Length;
        foreach (var (term, meaning) in terms)
        {
            if (term.Length > termWidth)
            {
                output.Write(Margin + term);
                StartLine(indent);
            }
            else
            {
                output.Write((Margin + term).PadRight(indent));
            }

            PrintWrapped(meaning, indent);
        }
    }

    private void PrintTitle(string title)
    {
        output.WriteLine();
        output.WriteLine(terminal is { HasColour: true } ? $"\e[1m{title}:\e[0m" : $"{title}:");
    }

    /// <summary>The cursor is already at the indent.</summary>
    private void PrintWrapped(string text, int indent = 0)
    {
        var column = indent;
        foreach (var word in text.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries))
        {
            if (column > indent && column + 1 + word.Length > Width)
            {
                StartLine(indent);
                column = indent;
            }

            var spaced = column > indent ? $" {word}" : word;
            output.Write(spaced);
            column += spaced.Length;
        }

        output.WriteLine();
    }

    private void StartLine(int indent)
    {
        output.WriteLine();
        output.Write(new string(' ', indent));
    }
}
