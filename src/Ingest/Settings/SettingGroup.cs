using System.Collections;
using Ingest.Basics;

namespace Ingest.Settings;

internal enum SettingScope
{
    /// <summary>Each pipeline may have its own value.</summary>
    Pipeline,

    /// <summary>One value holds for the whole process.</summary>
    Worker,
}

/// <summary>Settings that help and the reference show together. Each method declares one more.</summary>
internal sealed class SettingGroup(string title, SettingScope scope = SettingScope.Pipeline) : IEnumerable<Setting>
{
    private static readonly TimeSpan LongestTimer = TimeSpan.FromDays(30);

    private readonly List<Setting> _settings = [];

    public string Title { get; } = title;

    public SettingScope Scope { get; } = scope;

    public Setting<string?> Text(string name, string placeholder, string description, bool isSecret = false) =>
        Add<string?>(
            name,
            SettingShape.Single,
            ValueKind.Text(placeholder),
            fallback: null,
            fallbackText: null,
            description,
            isSecret
        );

    /// <summary>In a settings file, a relative path starts at the file's folder.</summary>
    public Setting<string?> Path(string name, string placeholder, string description) =>
        Custom<string?>(name, ValueKind.Path(placeholder), fallback: null, fallbackText: null, description);

    public Setting<bool> Switch(string name, string description, bool fallback = false) =>
        Add(name, SettingShape.Switch, ValueKind.Switch, fallback, fallback ? "true" : null, description);

    public Setting<int> Number(string name, int fallback, string description, int min = 1, int max = int.MaxValue) =>
        Custom(name, ValueKind.Number(min, max), fallback, $"{fallback}", description);

    /// <summary>For a default that depends on the machine; the description says what it is.</summary>
    public Setting<int?> OptionalNumber(string name, string description, int min = 1, int max = int.MaxValue) =>
        Custom<int?>(name, ValueKind.Number(min, max), fallback: null, fallbackText: null, description);

    public Setting<long> Size(string name, long fallback, string description, long min = 1, long max = 1 << 30) =>
        Custom(name, ValueKind.Size(min, max), fallback, Amounts.FormatSize(fallback), description);

    public Setting<TimeSpan> Duration(string name, TimeSpan fallback, string description, TimeSpan min = default) =>
        Custom(name, ValueKind.Duration(min, LongestTimer), fallback, Amounts.FormatDuration(fallback), description);

    public Setting<T> Choice<T>(string name, T fallback, string description)
        where T : struct, Enum => Custom(name, ValueKind.Choice<T>(), fallback, Words.Of(fallback), description);

    /// <summary>In a variable, commas separate the items.</summary>
    public Setting<IReadOnlyList<string>> List(
        string name,
        string placeholder,
        string description,
        params string[] fallback
    ) => List(name, ValueKind.Text(placeholder), description, fallback);

    public Setting<IReadOnlyList<string>> List(
        string name,
        ValueKind kind,
        string description,
        params string[] fallback
    ) =>
        Add<IReadOnlyList<string>>(
            name,
            SettingShape.List,
            kind,
            fallback,
            fallback.Length > 0 ? string.Join(", ", fallback) : null,
            description
        );

    /// <summary>
    /// Any value may be a secret. The variable <c>INGEST_NAME_A_B</c> gives the key <c>a_b</c>, with
    /// <paramref name="separator"/> for the underscore.
    /// </summary>
    public Setting<IReadOnlyDictionary<string, string>> Map(string name, string description, char separator = '_') =>
        Add<IReadOnlyDictionary<string, string>>(
            name,
            SettingShape.Map,
            ValueKind.Text("NAME=VALUE") with
            {
                KeySeparator = separator,
            },
            new Dictionary<string, string>(),
            fallbackText: null,
            description,
            isSecret: true
        );

    public Setting<T> Custom<T>(string name, ValueKind kind, T fallback, string? fallbackText, string description) =>
        Add(name, SettingShape.Single, kind, fallback, fallbackText, description);

    public IEnumerator<Setting> GetEnumerator() => _settings.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private Setting<T> Add<T>(
        string name,
        SettingShape shape,
        ValueKind kind,
        T fallback,
        string? fallbackText,
        string description,
        bool isSecret = false
    )
    {
        var setting = new Setting<T>(this, name, shape, kind, fallback, description)
        {
            DefaultText = fallbackText,
            IsSecret = isSecret,
        };
        _settings.Add(setting);
        return setting;
    }
}
