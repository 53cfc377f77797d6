using System.CommandLine;
using Ingest.Basics;
using Ingest.Formats.Layouts;
using Ingest.Output;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Commands.Layouts;

internal static class LayoutsCommand
{
    public static IngestCommand Create()
    {
        var name = new Argument<string?>("name")
        {
            Description = "The layout to print.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        name.CompletionSources.Add(_ => BuiltInLayouts.Names);
        return new IngestCommand("layouts", "List the built-in layouts, or print one to copy and edit.", Run)
        {
            Arguments = { name },
            Details =
                "Any command takes a built-in name for --layout. "
                + "They are plain .ksy files, so an edited copy works just as well.",
            Examples = ["ingest layouts", "ingest layouts ubx > receiver.ksy"],
        };

        ExitCode Run(CommandContext context)
        {
            if (context.Get(name) is { } wanted)
            {
                context.Out.Write(FindText(wanted));
            }
            else
            {
                List(context.Out);
            }

            return ExitCode.Done;
        }
    }

    private static string FindText(string name) =>
        BuiltInLayouts.FindText(name.TrimStart('/').ToLowerInvariant())
        ?? throw new UsageException(
            $"There is no built-in layout '{name}'. They are "
                + $"{string.Join(", ", BuiltInLayouts.Names)}.{Suggestions.DidYouMean(name, BuiltInLayouts.AllNames)}"
        );

    private static void List(TextWriter output)
    {
        var table = new TextTable("name", "format");
        foreach (var name in BuiltInLayouts.Names)
        {
            table.Add(name, LayoutLoader.Parse(FindText(name), name).Title);
        }

        table.WriteTo(output);
    }
}
