using Ingest.Parsers.Language.Yaml;

namespace Ingest.Formats.Protobuf;

/// <summary>Makes YAML nodes, and changed copies of maps. A new node shows its mistakes at an existing one.</summary>
internal static class YamlEdits
{
    public static YamlScalar ScalarAt(YamlNode at, string text) => new(at.Source, at.Range, text);

    public static YamlList ListAt(YamlNode at, IEnumerable<YamlNode> items) => new(at.Source, at.Range, [.. items]);

    /// <param name="entries">A value that is no node becomes a plain scalar, and a null one is left out.</param>
    public static YamlMap MapAt(YamlNode at, params IEnumerable<(string Key, object? Value)> entries)
    {
        var made = new List<YamlEntry>();
        foreach (var (key, value) in entries.Where(entry => entry.Value is not null))
        {
            made.Add(new YamlEntry(ScalarAt(at, key), value as YamlNode ?? ScalarAt(at, $"{value}")));
        }

        return new YamlMap(at.Source, at.Range, made);
    }

    public static YamlMap Without(this YamlMap map, string key) =>
        map with
        {
            Entries = [.. map.Entries.Where(entry => entry.Key.Text != key)],
        };

    /// <summary>Replaces a key, which then comes last. A null value removes it.</summary>
    public static YamlMap With(this YamlMap map, string key, YamlNode? value) =>
        value is null ? map.Without(key) : map.Without(key).Plus([new YamlEntry(ScalarAt(value, key), value)]);

    public static YamlMap Plus(this YamlMap map, IEnumerable<YamlEntry> entries) =>
        map with
        {
            Entries = [.. map.Entries, .. entries],
        };

    public static YamlMap WithType(this YamlMap owner, string name, YamlMap type)
    {
        var types = owner["types"] as YamlMap ?? MapAt(type);
        return owner.With("types", types.With(name, type));
    }

    /// <summary>Changes each map in the list or map under a key.</summary>
    /// <param name="change">Is given the map's name or <c>id</c>, and the map.</param>
    public static YamlMap WithEach(this YamlMap owner, string key, Func<string?, YamlMap, YamlMap> change)
    {
        return owner[key] switch
        {
            YamlMap named => owner.With(key, named with { Entries = [.. named.Entries.Select(ChangeEntry)] }),
            YamlList listed => owner.With(key, listed with { Items = [.. listed.Items.Select(ChangeItem)] }),
            _ => owner,
        };

        YamlEntry ChangeEntry(YamlEntry entry) =>
            entry.Value is YamlMap map ? new YamlEntry(entry.Key, change(entry.Key.Text, map)) : entry;

        YamlNode ChangeItem(YamlNode item) => item is YamlMap map ? change((map["id"] as YamlScalar)?.Text, map) : item;
    }
}
