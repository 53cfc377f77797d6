using Ingest.Commands;
using Ingest.Output;

namespace Ingest.Cli.Help;

/// <summary>Prints <c>--help</c>, wrapped to the terminal.</summary>
internal sealed class HelpPrinter(TextWriter output, Terminal? terminal)
{
    private const int MaxWidth = 110;
    private const int MaxTermWidth = 28;

    private int Width => Math.Clamp(terminal is null ? MaxWidth : Terminal.Width - 1, 60, MaxWidth);

    public void PrintOverview(IngestCommand[] commands)
    {
        PrintWrapped(
            "Ingest loads binary logs into typed PostgreSQL tables, from files or Kafka, every record exactly once."
        );
        PrintSection("Usage", ["ingest COMMAND [options]", "ingest COMMAND --help", "ingest --version"]);
        PrintTerms("Commands", [.. commands.Select(command => (command.Name, command.Description!))]);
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
        PrintWrapped($"{command.Description} {command.Details}");
        PrintSection("Usage", [description.Usage]);
        PrintSection("Examples", command.Examples);
        foreach (var section in description.Sections)
        {
            PrintTerms(
                section.Title,
                [.. section.Parameters.Select(parameter => (parameter.Synopsis, parameter.Description))]
            );
        }
    }

    private void PrintSection(string title, IReadOnlyList<string> lines)
    {
        if (lines.Count > 0)
        {
            PrintTitle(title);
            output.WriteLine($"  {string.Join($"{output.NewLine}  ", lines)}");
        }
    }

    private void PrintTerms(string title, (string Term, string Meaning)[] terms)
    {
        PrintTitle(title);
        var indent = Math.Min(terms.Max(term => term.Term.Length), MaxTermWidth) + 4;
        foreach (var (term, meaning) in terms)
        {
            output.Write(
                term.Length > MaxTermWidth
                    ? $"  {term}{output.NewLine}{new string(' ', indent)}"
                    : $"  {term}".PadRight(indent)
            );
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
                output.WriteLine();
                output.Write(new string(' ', column = indent));
            }

            var spaced = column > indent ? $" {word}" : word;
            output.Write(spaced);
            column += spaced.Length;
        }

        output.WriteLine();
    }
}
