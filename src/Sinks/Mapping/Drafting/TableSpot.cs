using Ingest.Parsers.Diagnostics;

namespace Ingest.Sinks.Mapping.Drafting;

/// <summary>Where a table stands among the others.</summary>
internal sealed record TableSpot(string Name, TableKind Kind, SourcePosition Position, string? Comment)
{
    public Table? Parent { get; init; }

    /// <summary>How many tables lie above it.</summary>
    public int Depth { get; init; }

    public bool IsRepeated { get; init; }

    /// <summary>The repeated fields from the record down to this table.</summary>
    public IReadOnlyList<Label> Indexes { get; init; } = [];
}
