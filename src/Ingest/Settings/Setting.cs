using System.Collections;

namespace Ingest.Settings;

internal enum SettingShape
{
    Single,

    /// <summary>True or false; its flag needs no value.</summary>
    Switch,

    /// <summary>Its flag repeats. A list that overrides another replaces all of its items.</summary>
    List,

    /// <summary>Names with values; its flag repeats. An entry overrides only the entry with the same name.</summary>
    Map,
}

/// <summary>
/// One thing that a user can set. Its flag, its variable, its key in the settings file and its entries in the JSON
/// Schema and the reference all follow from this. It enumerates as itself, so that one list can mix settings and
/// groups.
/// </summary>
internal abstract class Setting(SettingGroup group, string name, SettingShape shape, ValueKind kind, string description)
    : IEnumerable<Setting>
{
    public const string VariablePrefix = "INGEST_";

    public SettingGroup Group { get; } = group;

    /// <summary>The key in the settings file, such as <c>batch-size</c>.</summary>
    public string Name { get; } = name;

    public SettingShape Shape { get; } = shape;

    public ValueKind Kind { get; } = kind;

    public string Description { get; } = description;

    /// <summary>The default as a user would type it; null if there is none to show.</summary>
    public string? DefaultText { get; init; }

    /// <summary>
    /// The value is never repeated in a message, and can be read from a file: see <see cref="FileName"/>.
    /// </summary>
    public bool IsSecret { get; init; }

    public string Flag => $"--{Name}";

    public string Variable => VariablePrefix + Name.ToUpperInvariant().Replace('-', '_');

    /// <summary>For a secret: the key, and the flag, that name a file with the value.</summary>
    public string FileName => $"{Name}-file";

    /// <summary>The keys that give it in a settings file.</summary>
    public string[] Keys => IsSecret ? [Name, FileName] : [Name];

    /// <summary>The description with the remarks that help adds to it.</summary>
    public string FullDescription
    {
        get
        {
            List<string> sentences = [Description];
            if (Shape is SettingShape.List or SettingShape.Map)
            {
                sentences.Add("Repeat the flag to give several.");
            }

            if (IsSecret)
            {
                var placeholder = Shape == SettingShape.Map ? "NAME=FILE" : "FILE";
                sentences.Add($"--{FileName} {placeholder} reads the value from a file.");
            }

            if (DefaultText is not null)
            {
                sentences.Add($"Default: {DefaultText}.");
            }

            return string.Join(' ', sentences);
        }
    }

    /// <summary>The items of a list that is written as one text, as it is in a variable.</summary>
    public string[] SplitItems(string text) =>
        Shape == SettingShape.List
            ? text.Split(Kind.ItemSeparator, StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            : [text];

    public IEnumerator<Setting> GetEnumerator()
    {
        yield return this;
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}

internal sealed class Setting<T>(
    SettingGroup group,
    string name,
    SettingShape shape,
    ValueKind kind,
    T fallback,
    string description
) : Setting(group, name, shape, kind, description)
{
    public T Default { get; } = fallback;
}
