using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.Shapes;

/// <param name="Name">Null for a part whose fields count as the record's own, such as an anonymous union.</param>
/// <param name="Selector">In an overlay, when this member is the one that holds the value.</param>
internal sealed record RecordMember(
    string? Name,
    Place Place,
    long OffsetBits,
    Shape Shape,
    string? Doc = null,
    Selector? Selector = null
);
