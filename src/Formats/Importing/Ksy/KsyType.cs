namespace Ingest.Formats.Importing.Ksy;

internal sealed class KsyType(string name, string? doc)
{
    public string Name { get; } = name;

    public string? Doc { get; set; } = doc;

    /// <summary>Keys of the type itself, such as <c>-table</c>, with their values as YAML text.</summary>
    public List<(string Key, string Yaml)> Keys { get; } = [];

    public List<KsyField> Parameters { get; } = [];

    public List<KsyField> Sequence { get; } = [];

    public List<KsyField> Instances { get; } = [];

    /// <summary>The fields of a protobuf message; null for a type that is not one.</summary>
    public List<KsyField>? Protobuf { get; set; }
}
