using System.Text;
using Ingest.Basics;
using Ingest.Catalog;
using Ingest.Cli;
using Ingest.Cli.Help;
using Ingest.Settings;
using Ingest.Telemetry;

namespace Ingest.Tests.Docs.References;

/// <summary>The parts of the manual that are made from the code.</summary>
internal static class ReferencePages
{
    public static string Commands()
    {
        var commands = Array.ConvertAll(CommandList.Create(), CommandDescription.Of);
        return Table(["command", "what it does"], commands.Select(RowOf)) + string.Concat(commands.Select(SectionOf));
    }

    public static string Settings() => string.Join('\n', SettingTable.Groups.Select(SectionOf));

    public static string Metrics() =>
        Table(["Prometheus name", "OTLP name", "type", "labels", "meaning"], MetricCatalog.All.Select(RowOf));

    private static string SectionOf(CommandDescription description)
    {
        var command = description.Command;
        var introduction = Prose($"{command.Description} {command.Details}".Trim());
        var text = new StringBuilder(
            $"\n## ingest {command.Name}\n\n{introduction}\n\n```\n{description.Usage}\n```\n"
        );
        var ownSections = description.Sections.Where(section => section.Title is "Arguments" or "Options");
        var parameters = ownSections.SelectMany(section => section.Parameters).ToList();
        if (parameters.Count > 0)
        {
            text.Append('\n').Append(Table(["argument", "meaning"], parameters.Select(RowOf)));
        }

        if (command.Flags.Settings.Count > 0)
        {
            var links = command.Flags.Settings.GroupBy(setting => setting.Group).Select(Link);
            text.Append("\nSettings: ").AppendJoin(", ", links).Append(".\n");
        }

        return text.Append("\n```sh\n").AppendJoin('\n', command.Examples).Append("\n```\n").ToString();
    }

    private static string SectionOf(SettingGroup group)
    {
        const string WorkerNote = "These apply to the whole worker, so they go at the top of the file.\n\n";
        var note = group.Scope == SettingScope.Worker ? WorkerNote : "";
        return $"### {group.Title}\n\n{note}" + Table(["setting", "value", "default", "meaning"], group.Select(RowOf));
    }

    private static string[] RowOf(CommandDescription command) =>
        [$"[`{command.Name}`](#ingest-{command.Name})", Prose(command.Summary)];

    private static string[] RowOf(Parameter parameter) => [$"`{parameter.Synopsis}`", Prose(parameter.Description)];

    private static string[] RowOf(Setting setting) =>
        [$"`{setting.Name}`", ValueOf(setting), Prose(setting.DefaultText ?? ""), Prose(setting.Description)];

    private static string[] RowOf(MetricDefinition metric) =>
        [
            $"`{metric.PrometheusName}`",
            $"`{metric.Name}`",
            Words.Of(metric.Kind),
            Codes(metric.Labels),
            metric.Description,
        ];

    private static string ValueOf(Setting setting)
    {
        var kind = setting.Kind;
        var item = kind.Choices.Count > 0 ? Codes(kind.Choices) : $"`{kind.Placeholder}`";
        var value = setting.Shape switch
        {
            SettingShape.Switch => "switch",
            SettingShape.List => $"{item}, list",
            SettingShape.Map => $"{item}, map",
            _ => item,
        };
        return setting.IsSecret ? $"{value}, secret" : value;
    }

    /// <summary>Names the flags too, if the command takes only some of the group.</summary>
    private static string Link(IGrouping<SettingGroup, Setting> taken)
    {
        var anchor = taken.Key.Title.ToLowerInvariant().Replace(",", "").Replace(' ', '-');
        var link = $"[{taken.Key.Title}](settings.md#{anchor})";
        var flags = Codes(taken.Select(setting => setting.Flag));
        return taken.Count() < taken.Key.Count() ? $"{link} ({flags})" : link;
    }

    private static string Codes(IEnumerable<string> words) => string.Join(", ", words.Select(word => $"`{word}`"));

    private static string Prose(string text) => text.Replace("*", @"\*").Replace("<", "&lt;");

    private static string Table(string[] headers, IEnumerable<string[]> rows)
    {
        var rule = Array.ConvertAll(headers, _ => "---");
        return Line(headers) + Line(rule) + string.Concat(rows.Select(Line));
    }

    private static string Line(string[] cells) =>
        "| " + string.Join(" | ", cells.Select(cell => cell.Replace("|", @"\|"))) + " |\n";
}
