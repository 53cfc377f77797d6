using System.CommandLine;
using Ingest.Output;
using Ingest.Parsers.Diagnostics;
using Ingest.Settings;

namespace Ingest.Configuring;

/// <summary>Reads a command's flags, variables and settings file, and warns of whatever has no effect.</summary>
internal sealed class ConfigurationReader(
    SettingFlags flags,
    ParseResult parsed,
    IReadOnlyDictionary<string, string> variables,
    TextWriter warnings
)
{
    private readonly List<Exception> _mistakes = [];
    private readonly string? _home = variables.GetValueOrDefault("HOME");

    /// <summary>Mistakes are handed back in <see cref="Configuration.Mistakes"/>, and not thrown.</summary>
    public bool KeepsMistakes { get; init; }

    private bool TakesSettings => flags.Settings.Count > 0;

    /// <exception cref="AggregateException">Holds every mistake that was found.</exception>
    public Configuration Read()
    {
        var fromFlags = new SettingLayer(_mistakes, _home);
        flags.Read(parsed, fromFlags);
        var fromVariables = new SettingLayer(_mistakes, _home);
        SettingVariables.Read(variables, flags.Settings, fromVariables);
        var path = FindFile();
        var file = path is null ? null : new SettingsFile(path, variables, _mistakes, Warn);
        if (TakesSettings)
        {
            WarnOfEach(SettingVariables.FindIgnored(variables, file?.UsedVariables ?? []));
        }

        if (_mistakes.Count > 0 && !KeepsMistakes)
        {
            throw new AggregateException(_mistakes);
        }

        SettingLayer[] fromFile = file is null ? [] : [file.Top];
        var shared = new SettingValues([fromFlags, fromVariables, .. fromFile]);
        var allSections = file?.Pipelines ?? [];
        var sections = Pick(allSections);
        var pipelines = sections.ConvertAll(ValuesOf);
        if (pipelines.Count == 0)
        {
            pipelines.Add(shared);
        }

        if (_mistakes.Count == 0)
        {
            SettingLayer[] sharedWithOthers = sections.Count < allSections.Count ? [fromVariables, .. fromFile] : [];
            WarnOfEach(IdleSettings.Find(flags.Settings, pipelines, sharedWithOthers));
            WarnOfEach(pipelines.SelectMany(pipeline => IdleSettings.FindDoubts(flags.Settings, pipeline)));
        }

        return new Configuration(shared, pipelines, _mistakes, path);

        SettingValues ValuesOf(PipelineSection section) =>
            new([fromFlags, fromVariables, section.Layer, .. fromFile], section.Name, section.Origin);
    }

    private static UsageException NoSuchPipeline(string name, List<PipelineSection> sections)
    {
        if (sections.Count == 0)
        {
            return new UsageException(
                "--pipeline picks one of the pipelines in a settings file. Name such a file with --config."
            );
        }

        var names = sections.ConvertAll(section => section.Name);
        var known = string.Join(", ", names);
        var guess = Suggestions.DidYouMean(name, names);
        return new UsageException($"The settings file has no pipeline '{name}', only {known}.{guess}");
    }

    private string? FindFile()
    {
        if (!TakesSettings)
        {
            return null;
        }

        var path = parsed.GetValue(flags.Config) ?? variables.GetValueOrDefault(SettingVariables.Config);
        return string.IsNullOrEmpty(path) ? null : TypedPaths.Resolve(path, _home);
    }

    /// <summary>The pipeline that <c>--pipeline</c> names, or else all of them.</summary>
    private List<PipelineSection> Pick(List<PipelineSection> sections)
    {
        if (parsed.GetValue(flags.Pipeline) is not { } name)
        {
            return sections;
        }

        if (sections.Find(section => section.Name == name) is { } picked)
        {
            return [picked];
        }

        // A mistake in the file may be why the pipeline was not found.
        throw _mistakes.Count > 0 ? new AggregateException(_mistakes) : NoSuchPipeline(name, sections);
    }

    private void WarnOfEach(IEnumerable<string> found)
    {
        foreach (var warning in found.Distinct())
        {
            Warn(warning);
        }
    }

    private void Warn(string warning) => Warnings.Write(warnings, warning);
}
