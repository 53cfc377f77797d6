using Ingest.Parsers.Diagnostics;

namespace Ingest.Settings;

/// <summary>The settings of one pipeline, with those of its worker.</summary>
/// <param name="layers">Each overrides those after it.</param>
/// <param name="pipeline">Its name, if the settings file gives it one.</param>
/// <param name="pipelineOrigin">Where that name stands in the file.</param>
internal sealed class SettingValues(
    SettingLayer[] layers,
    string? pipeline = null,
    SettingOrigin? pipelineOrigin = null
)
{
    public string? Pipeline { get; } = pipeline;

    /// <summary>Values that count as not given. They still hide those of weaker layers.</summary>
    private IReadOnlyList<GivenValue> LeftOut { get; init; } = [];

    /// <summary>The value that holds, or each item of a list or a map.</summary>
    public List<GivenValue> ValuesOf(Setting setting)
    {
        if (setting.Shape != SettingShape.Map)
        {
            return Strongest(setting);
        }

        return [.. layers.SelectMany(layer => layer.Find(setting)).DistinctBy(entry => entry.Key).Except(LeftOut)];
    }

    /// <summary>As if the setting's flag had been given with this value.</summary>
    public SettingValues With(Setting<string?> setting, string value)
    {
        var layer = new SettingLayer(mistakes: []);
        layer.Add(new SettingTarget(setting, Key: null, NamesFile: false), value, new SettingOrigin(setting.Flag));
        return new([layer, .. layers], Pipeline, pipelineOrigin) { LeftOut = LeftOut };
    }

    public SettingValues Without(IEnumerable<GivenValue> values) =>
        new(layers, Pipeline, pipelineOrigin) { LeftOut = [.. LeftOut, .. values] };

    public SettingValues Without(params IEnumerable<Setting> settings) => Without(settings.SelectMany(ValuesOf));

    public bool IsGiven(Setting setting) => Strongest(setting).Count > 0;

    /// <summary>Where the value that holds was given; nowhere, if it is the default.</summary>
    public IEnumerable<SettingOrigin> OriginsOf(Setting setting) =>
        Strongest(setting).Take(1).Select(given => given.Origin);

    /// <summary>
    /// False if one of these was given with a mistake. A check that rests on it would only repeat that mistake, or
    /// mislead.
    /// </summary>
    public bool AreValid(params IEnumerable<Setting>[] settings) =>
        !layers.Any(layer => settings.Any(layer.Refused.Overlaps));

    public T Get<T>(Setting<T> setting)
    {
        var given = ValuesOf(setting);
        if (given.Count == 0)
        {
            return setting.Default;
        }

        var value = setting.Shape switch
        {
            SettingShape.Map => given.ToDictionary(entry => entry.Key!, entry => (string)entry.Value),
            SettingShape.List => given.ConvertAll(item => (string)item.Value),
            _ => given[0].Value,
        };
        return (T)value;
    }

    /// <exception cref="UsageException">It is not given.</exception>
    public string Require(Setting<string?> setting)
    {
        if (Get(setting) is { } value)
        {
            return value;
        }

        var name = pipelineOrigin is null ? $"{setting.Flag} {setting.Kind.Placeholder}" : $"'{setting.Name}'";
        throw Mistake($"{name} is missing. {setting.Description}");
    }

    /// <summary>An error to throw, which names the flag, the variable or the line that gave the setting.</summary>
    public Exception Mistake(Setting setting, string message)
    {
        if (Strongest(setting) is [var given, ..])
        {
            return given.Origin.Mistake(message);
        }

        var name = pipelineOrigin is null ? setting.Flag : setting.Name;
        return Mistake($"{name}: {message}");
    }

    /// <summary>The same for one entry of a map.</summary>
    public Exception Mistake(Setting setting, string key, string message) =>
        layers.SelectMany(layer => layer.Find(setting)).First(entry => entry.Key == key).Origin.Mistake(message);

    /// <summary>An error to throw about the pipeline as a whole.</summary>
    public Exception Mistake(string message) => pipelineOrigin?.Mistake(message) ?? new UsageException(message);

    /// <summary>What the first layer that has the setting gives for it.</summary>
    private List<GivenValue> Strongest(Setting setting)
    {
        var values = layers.Select(layer => layer.Find(setting)).FirstOrDefault(given => given.Count > 0) ?? [];
        values.RemoveAll(LeftOut.Contains);
        return values;
    }
}
