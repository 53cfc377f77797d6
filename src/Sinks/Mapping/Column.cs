namespace Ingest.Sinks.Mapping;

/// <param name="Path">The fields that lead to the value. It tells a column from another that took its name.</param>
/// <param name="SpareName">The name that this column takes if another has its usual one.</param>
/// <param name="IsKey">Part of what joins a child row to its parent; keys come first.</param>
internal sealed record Column(
    string Name,
    ColumnType Type,
    string Path,
    string SpareName,
    bool IsKey = false,
    string? Comment = null
);
