using Ingest.Parsers.Diagnostics;

namespace Ingest.Settings;

/// <summary>The settings of one pipeline, with those of its worker.</summary>
/// <param name="pipeline">Its name, if the settings file gives it one.</param>
/// <param name="layers">The strongest first.</param>
internal sealed class SettingValues(string? pipeline, SettingOrigin? pipelineOrigin, SettingLayer[] layers)
{
    public string? Pipeline { get; } = pipeline;

    public bool IsGiven(Setting setting) => Strongest(setting).Count > 0;

    /// <summary>Where the value that holds was given; nowhere, if it is the default.</summary>
    public IEnumerable<SettingOrigin> OriginsOf(Setting setting) =>
        Strongest(setting).Take(1).Select(given => given.Origin);

    /// <summary>
    /// False if one of these was given with a mistake. A check that rests on it would only repeat that mistake, or
    /// mislead.
    /// </summary>
    public bool AreSound(params IEnumerable<Setting>[] settings) =>
        !layers.Any(layer => settings.Any(layer.Refused.Overlaps));

    public T Get<T>(Setting<T> setting) =>
        Strongest(setting) switch
        {
            [] => setting.Default,
            _ when setting.Shape == SettingShape.Map => (T)(object)Merge(setting),
            var items when setting.Shape == SettingShape.List => (T)
                (object)items.ConvertAll(item => (string)item.Value),
            [var given, ..] => (T)given.Value,
        };

    /// <exception cref="UsageException">It is not given.</exception>
    public string Require(Setting<string?> setting) =>
        Get(setting)
        ?? throw Mistake(
            pipelineOrigin is null
                ? $"{setting.Flag} {setting.Kind.Placeholder} is missing. {setting.Description}"
                : $"'{setting.Name}' is missing. {setting.Description}"
        );

    /// <summary>An error to throw, which names the flag, the variable or the line that gave the setting.</summary>
    public Exception Mistake(Setting setting, string message) =>
        Strongest(setting) is [var given, ..]
            ? given.Origin.Mistake(message)
            : Mistake($"{(pipelineOrigin is null ? setting.Flag : setting.Name)}: {message}");

    /// <summary>The same for one entry of a map.</summary>
    public Exception Mistake(Setting setting, string key, string message) =>
        layers.SelectMany(layer => layer.Find(setting)).First(entry => entry.Key == key).Origin.Mistake(message);

    /// <summary>An error to throw about the pipeline as a whole.</summary>
    public Exception Mistake(string message) => pipelineOrigin?.Mistake(message) ?? new UsageException(message);

    private List<GivenValue> Strongest(Setting setting) =>
        layers.Select(layer => layer.Find(setting)).FirstOrDefault(given => given.Count > 0) ?? [];

    private Dictionary<string, string> Merge(Setting setting) =>
        layers
            .SelectMany(layer => layer.Find(setting))
            .DistinctBy(entry => entry.Key)
            .ToDictionary(entry => entry.Key!, entry => (string)entry.Value);
}
