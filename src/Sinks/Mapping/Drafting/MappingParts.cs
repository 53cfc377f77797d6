using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;

namespace Ingest.Sinks.Mapping.Drafting;

/// <summary>What the mappings of a layout and of its payloads' layouts share.</summary>
internal sealed class MappingParts(Layout layout, MappingOptions options, BlockWays? blocks)
{
    public MappingOptions Options { get; } = blocks is null ? options : options.ForRecordsInBlocks();

    public FieldRoles Roles { get; } = new(layout, blocks);

    public CellFactory Cells { get; } = new(layout);

    public PayloadSearch Payloads { get; } = new(layout);

    public TableCatalog Tables { get; } = new();

    /// <summary>The fields that the decoders must keep.</summary>
    public HashSet<Field> Stored { get; } = [];
}
