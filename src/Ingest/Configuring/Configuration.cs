using System.CommandLine;
using Ingest.Output;
using Ingest.Parsers.Diagnostics;
using Ingest.Settings;

namespace Ingest.Configuring;

/// <summary>
/// All that a command was told by flags, variables and its settings file, which override each other in that order.
/// </summary>
/// <param name="Pipelines">
/// At least one. Without a settings file that names pipelines, it is <paramref name="Shared"/>.
/// </param>
/// <param name="Mistakes">Empty, unless the command reports them itself.</param>
internal sealed record Configuration(
    SettingValues Shared,
    IReadOnlyList<SettingValues> Pipelines,
    IReadOnlyList<Exception> Mistakes
)
{
    /// <summary>The only pipeline, or the one that <c>--pipeline</c> names; else what all of them share.</summary>
    public SettingValues Chosen => Pipelines is [var only] ? only : Shared;

    public string? FilePath { get; private init; }

    /// <exception cref="AggregateException">Holds every mistake that was found.</exception>
    public static Configuration Read(
        SettingFlags flags,
        ParseResult parsed,
        IReadOnlyDictionary<string, string> variables,
        TextWriter warnings,
        bool keepsMistakes = false
    )
    {
        var mistakes = new List<Exception>();
        var home = variables.GetValueOrDefault("HOME");
        var fromFlags = new SettingLayer(mistakes, home);
        var fromVariables = new SettingLayer(mistakes, home);
        flags.Read(parsed, fromFlags);
        SettingVariables.Read(variables, flags.Settings, fromVariables);

        var path =
            flags.Settings.Count == 0
                ? null
                : parsed.GetValue(flags.Config) ?? variables.GetValueOrDefault(SettingVariables.Config);
        var file = string.IsNullOrEmpty(path)
            ? null
            : new SettingsFile(TypedPaths.Resolve(path, home), variables, mistakes, warning => Warn(warnings, warning));
        WarnOfAll(flags.Settings.Count == 0 ? [] : SettingVariables.FindIgnored(variables, file?.UsedVariables ?? []));
        if (mistakes.Count > 0 && !keepsMistakes)
        {
            throw new AggregateException(mistakes);
        }

        var sections = file?.Pipelines ?? [];
        if (parsed.GetValue(flags.Pipeline) is { } name)
        {
            sections =
            [
                sections.Find(section => section.Name == name)
                    ?? throw (mistakes.Count > 0 ? new AggregateException(mistakes) : NoSuchPipeline(name, sections)),
            ];
        }

        var shared = new SettingValues(
            null,
            null,
            file is null ? [fromFlags, fromVariables] : [fromFlags, fromVariables, file.Top]
        );
        var pipelines = sections.ConvertAll(section => new SettingValues(
            section.Name,
            section.Origin,
            [fromFlags, fromVariables, section.Layer, file!.Top]
        ));
        var configuration = new Configuration(shared, pipelines.Count > 0 ? pipelines : [shared], mistakes)
        {
            FilePath = string.IsNullOrEmpty(path) ? null : TypedPaths.Resolve(path, home),
        };
        if (mistakes.Count == 0)
        {
            SettingLayer[] sharedWithOthers = sections.Count < file?.Pipelines.Count ? [fromVariables, file.Top] : [];
            WarnOfAll(IdleSettings.Find(flags.Settings, configuration.Pipelines, sharedWithOthers));
            WarnOfAll(configuration.Pipelines.SelectMany(each => IdleSettings.FindDoubts(flags.Settings, each)));
        }

        return configuration;

        void WarnOfAll(IEnumerable<string> found) =>
            found.Distinct().ToList().ForEach(warning => Warn(warnings, warning));
    }

    public static void Warn(TextWriter output, string warning) =>
        output.WriteLine($"ingest: warning: {TerminalText.Escape(warning)}");

    private static UsageException NoSuchPipeline(string name, List<PipelineSection> sections)
    {
        var names = sections.ConvertAll(section => section.Name);
        return new UsageException(
            names.Count == 0
                ? "--pipeline picks from the pipelines of a settings file. Name one that has some with --config."
                : $"The settings file has no pipeline '{name}', "
                    + $"only {string.Join(", ", names)}.{Suggestions.DidYouMean(name, names)}"
        );
    }
}
