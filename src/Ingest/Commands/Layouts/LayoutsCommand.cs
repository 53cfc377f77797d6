using System.CommandLine;
using Ingest.Basics;
using Ingest.Formats.Inputs.Recognising;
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
            Description = "The layout to print. Without it, all of them are listed.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        name.CompletionSources.Add(_ => BuiltInLayouts.Names);
        return new IngestCommand("layouts", "List the built-in layouts, or print one to copy and edit.", Run)
        {
            Arguments = { name },
            Details =
                "You can give any of these names to --layout, and need not for a format that is recognised. "
                + "They are plain .ksy files, so you can also save one, edit it, and give its path.",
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

    private static string FindText(string name)
    {
        if (BuiltInLayouts.FindText(name.TrimStart('/').ToLowerInvariant()) is { } text)
        {
            return text;
        }

        var names = string.Join(", ", BuiltInLayouts.Names);
        var guess = Suggestions.DidYouMean(name, BuiltInLayouts.AllNames);
        throw new UsageException($"There is no built-in layout '{name}'. The built-in layouts are {names}.{guess}");
    }

    private static void List(TextWriter output)
    {
        var table = new TextTable("name", "recognised", "format");
        foreach (var name in BuiltInLayouts.Names)
        {
            table.Add(
                name,
                KnownFormats.Named(name) is null ? "no" : "yes",
                LayoutLoader.Parse(FindText(name), name).Title
            );
        }

        table.WriteTo(output);
    }
}
