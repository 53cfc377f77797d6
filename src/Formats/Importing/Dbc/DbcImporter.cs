using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Dbc.Messages;
using Ingest.Formats.Importing.Dbc.Parsing;
using Ingest.Formats.Importing.Dbc.Writing;
using Ingest.Formats.Importing.Ksy;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Language.Yaml;

namespace Ingest.Formats.Importing.Dbc;

/// <summary>Makes a layout for the data of one CAN frame, whose identifier comes in the layout's parameters.</summary>
internal static class DbcImporter
{
    private const int MaxWarnings = 20;

    /// <exception cref="DiagnosticException">The file breaks the grammar.</exception>
    /// <exception cref="UsageException">It has no messages, or more than a layout can hold.</exception>
    public static ImportedLayout Import(SourceText source)
    {
        var warnings = new List<Diagnostic>();
        var messages = MessageReview.Usable(DbcParser.Parse(source, warnings), warnings);
        if (messages.Count == 0)
        {
            throw new UsageException($"'{source.Name}' defines no CAN message. Each is a line that starts with BO_.");
        }

        RefuseTooLarge(messages, source.Name);
        return new ImportedLayout(KsyWriter.Write(LayoutOf(messages, source.Name)), FirstOf(warnings));
    }

    /// <summary>The layout's reader would refuse it too, but would name a line of a text that nobody wrote.</summary>
    private static void RefuseTooLarge(List<CanMessage> messages, string path)
    {
        var values = messages.Sum(MessageWriter.MostYamlValues);
        if (values > YamlReader.MaxNodes)
        {
            throw new UsageException(
                $"'{path}' is too large: its layout could have {values:N0} values, and a layout may have "
                    + $"{YamlReader.MaxNodes:N0}. Remove the messages that your bus does not carry."
            );
        }
    }

    private static KsyLayout LayoutOf(List<CanMessage> messages, string path)
    {
        var tables = new NameScope().ClaimAll([.. messages.Select(message => message.Name)]);

        // The layout's own name would take the table of a message that is called like the file.
        var stem = Names.Snake(Path.GetFileNameWithoutExtension(path));
        var layout = new KsyLayout(tables.Contains(stem) ? $"{stem}_dbc" : stem);
        layout.Root.Doc = $"Imported from {Path.GetFileName(path)}. It reads the data of one CAN frame.";
        layout.Root.Keys.Add(("-empty-tables", "false"));

        var types = messages
            .Zip(tables)
            .ToDictionary(pair => pair.First, pair => MessageWriter.Write(layout, pair.First, table: pair.Second));
        MessageSwitch.Write(layout.Root, messages, types);
        return layout;
    }

    /// <summary>A generated file may make one mistake a thousand times.</summary>
    private static List<Diagnostic> FirstOf(List<Diagnostic> warnings)
    {
        var inOrder = warnings.OrderBy(warning => warning.Position.Line).ToList();
        if (inOrder.Count <= MaxWarnings)
        {
            return inOrder;
        }

        var last = inOrder[MaxWarnings - 1];
        var rest = $"There are {inOrder.Count - MaxWarnings} more warnings about the lines after this one.";
        return [.. inOrder[..(MaxWarnings - 1)], last with { Message = $"{last.Message} {rest}" }];
    }
}
