using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;

namespace Ingest.Sinks.Mapping.Drafting;

/// <summary>Where a table stands among the others.</summary>
internal sealed record TableSpot(string Name, TableKind Kind, SourcePosition Position, string? Comment)
{
    public Table? Parent { get; init; }

    /// <summary>The type that its rows are read as, if it is a case's or an item's.</summary>
    public UserType? Type { get; init; }

    /// <summary>How many tables lie above it.</summary>
    public int Depth { get; init; }

    /// <summary>The table is that of blocks.</summary>
    public bool HoldsBlocks { get; init; }

    /// <summary>It belongs to the header or to blocks, which lie around the records.</summary>
    public bool IsOuter => HoldsBlocks || Kind == TableKind.Header || HasOuterParent;

    public bool HasOuterParent { get; init; }

    public bool IsRepeated { get; init; }

    /// <summary>For the header and the records of a payload: the columns that they get from outer rows.</summary>
    public IReadOnlyList<Column>? Carried { get; init; }

    /// <summary>The columns of the rows above it, the nearest first. Null where rows hold no payloads.</summary>
    public IReadOnlyList<OuterColumn>? ColumnsAbove { get; init; }

    /// <summary>The repeated fields from the record down to this table.</summary>
    public IReadOnlyList<Label> Indexes { get; init; } = [];
}
