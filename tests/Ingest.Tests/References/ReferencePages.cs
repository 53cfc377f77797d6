using System.Text;
using Ingest.Catalog;
using Ingest.Cli;
using Ingest.Cli.Help;
using Ingest.Settings;
using Ingest.Telemetry;

namespace Ingest.Tests.References;

/// <summary>The parts of the manual that are made from the code.</summary>
internal static class ReferencePages
{
    public static string Commands()
    {
        var commands = CommandList.Create();
        var page = new StringBuilder(
            Table(
                ["command", "what it does"],
                commands.Select(command =>
                    new[] { $"[`{command.Name}`](#ingest-{command.Name})", Prose(command.Description!) }
                )
            )
        );
        foreach (var (command, usage, sections) in commands.Select(CommandDescription.Of))
        {
            page.Append(
                $"\n## ingest {command.Name}\n\n{Prose($"{command.Description} {command.Details}".Trim())}\n\n"
                    + $"```\n{usage}\n```\n"
            );
            if (
                sections
                    .Where(section => section.Title is "Arguments" or "Options")
                    .SelectMany(section => section.Parameters)
                    .ToList()
                is [_, ..] own
            )
            {
                page.Append('\n')
                    .Append(
                        Table(
                            ["argument", "meaning"],
                            own.Select(parameter => new[] { $"`{parameter.Synopsis}`", Prose(parameter.Description) })
                        )
                    );
            }

            if (command.Flags.Settings.Count > 0)
            {
                page.Append(
                    "\nSettings: "
                        + $"{string.Join(", ", command.Flags.Settings.GroupBy(setting => setting.Group).Select(Link))}.\n"
                );
            }

            page.Append($"\n```sh\n{string.Join('\n', command.Examples)}\n```\n");
        }

        return page.ToString();
    }

    public static string Settings() =>
        string.Join(
            '\n',
            SettingTable.Groups.Select(group =>
                $"### {group.Title}\n\n"
                + $"{(group.Scope == SettingScope.Worker ? "These hold for the whole worker, and stand at the top of the file.\n\n" : "")}"
                + Table(
                    ["setting", "value", "default", "meaning"],
                    group.Select(setting =>
                        new[]
                        {
                            $"`{setting.Name}`",
                            (
                                setting.Kind.Choices.Count > 0 ? Codes(setting.Kind.Choices)
                                : setting.Shape == SettingShape.Switch ? "switch"
                                : $"`{setting.Kind.Placeholder}`"
                            )
                                + (
                                    setting.Shape == SettingShape.List ? ", list"
                                    : setting.Shape == SettingShape.Map ? ", map"
                                    : ""
                                )
                                + (setting.IsSecret ? ", secret" : ""),
                            Prose(setting.DefaultText ?? ""),
                            Prose(setting.Description),
                        }
                    )
                )
            )
        );

    public static string Metrics() =>
        Table(
            ["Prometheus name", "OTLP name", "type", "labels", "meaning"],
            MetricCatalog.All.Select(metric =>
                new[]
                {
                    $"`{metric.PrometheusName}`",
                    $"`{metric.Name}`",
                    MetricCatalog.Label(metric.Kind),
                    Codes(metric.Labels),
                    metric.Description,
                }
            )
        );

    private static string Link(IGrouping<SettingGroup, Setting> taken)
    {
        var anchor = taken.Key.Title.ToLowerInvariant().Replace(",", "").Replace(' ', '-');
        return $"[{taken.Key.Title}](settings.md#{anchor}){(taken.Count() < taken.Key.Count() ? $" ({Codes(taken.Select(setting => setting.Flag))})" : "")}";
    }

    private static string Codes(IEnumerable<string> words) => string.Join(", ", words.Select(word => $"`{word}`"));

    private static string Prose(string text) => text.Replace("*", @"\*").Replace("<", "&lt;");

    private static string Table(string[] headers, IEnumerable<string[]> rows) =>
        string.Concat(
            rows.Prepend([.. headers.Select(_ => "---")])
                .Prepend(headers)
                .Select(row => $"| {string.Join(" | ", row.Select(cell => cell.Replace("|", @"\|")))} |\n")
        );
}
