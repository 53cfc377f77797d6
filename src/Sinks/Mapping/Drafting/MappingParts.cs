using Ingest.Parsers.Model;

namespace Ingest.Sinks.Mapping.Drafting;

/// <summary>What the mappings of a layout and of its payloads' layouts share.</summary>
internal sealed class MappingParts(Layout layout, MappingOptions options)
{
    public MappingOptions Options { get; } = options;

    public FieldRoles Roles { get; } = new(layout);

    public CellFactory Cells { get; } = new(layout);

    public PayloadSearch Payloads { get; } = new(layout);

    public TableCatalog Tables { get; } = new();

    /// <summary>The fields that the decoders must keep.</summary>
    public HashSet<Field> Stored { get; } = [];
}
