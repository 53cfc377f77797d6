namespace Ingest.Formats.Importing.Ksy;

internal sealed class KsyType(string name, string? doc)
{
    public string Name { get; } = name;

    public string? Doc { get; set; } = doc;

    public List<KsyField> Sequence { get; } = [];

    public List<KsyField> Instances { get; } = [];

    /// <summary>The fields of a protobuf message; null for a type that is not one.</summary>
    public List<KsyField>? Protobuf { get; set; }
}
