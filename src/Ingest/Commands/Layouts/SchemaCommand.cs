using Ingest.Basics;
using Ingest.Formats.Inputs.Recognising;
using Ingest.Output;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Interpreting;
using Ingest.Settings.Groups;
using Ingest.Sinks.Schema;

namespace Ingest.Commands.Layouts;

internal static class SchemaCommand
{
    public static IngestCommand Create() =>
        new("schema", "Print the SQL that creates a layout's tables.", Run)
        {
            Settings =
            [
                LayoutSettings.Layout,
                LayoutSettings.ImportPath,
                LayoutSettings.Type,
                LayoutSettings.Param,
                LayoutSettings.Payload,
                TableSettings.Schema,
                TableSettings.PartitionBy,
                TableSettings.Interval,
                TableSettings.Index,
            ],
            Details =
                "It needs no database. Loading creates the tables by itself, "
                + "so use this to read the SQL first, or to create the tables your own way. "
                + "A schema that has the name of a recognised format needs no --layout.",
            Examples =
            [
                "ingest schema --layout samples/tagged.ksy",
                "ingest schema --layout samples/fixed.ksy --partition-by taken_at --index sensor_id",
            ],
        };

    private static ExitCode Run(CommandContext context)
    {
        if (!context.HasLayout && KnownFormats.Named(context.Get(TableSettings.Schema) ?? "") is { } format)
        {
            context = context.With(context.Settings.With(LayoutSettings.Layout, format.Name));
        }

        var plan = context.CreatePlan();
        var parameters = plan.Layout.Root.Parameters.Select(parameter => parameter.Name).ToList();
        foreach (var unknown in Parameters.OfOuter(plan.Layout, plan.Read.Options.Parameters).Keys.Except(parameters))
        {
            context.Warn($"the layout has no parameter '{unknown}'.{Suggestions.OrList(unknown, parameters)}");
        }

        var script = Ddl.Script(TableSettings.ToOptions(context.Settings, plan.Layout), plan.Tables);
        context.Out.Write(context.Surroundings.OutTerminal is null ? script : TerminalText.EscapeLines(script));
        return ExitCode.Done;
    }
}
