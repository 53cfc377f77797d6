using Ingest.Parsers.Model;

namespace Ingest.Sinks.Mapping;

/// <summary>A layout's tables, and how both decoders fill them.</summary>
/// <param name="Switch">
/// Leads from a record to the value whose type picks its table; null if all records share one.
/// </param>
internal sealed record TableMap(
    TableCatalog Tables,
    RowShape? Header,
    FieldPath? Switch,
    RowChoice Records,
    IReadOnlySet<Field> StoredFields,
    MappingOptions Options,
    PayloadMatches PayloadMatches
)
{
    /// <summary>The row of each block, if records lie in blocks that have fields to store.</summary>
    public RowShape? Blocks { get; init; }
}
