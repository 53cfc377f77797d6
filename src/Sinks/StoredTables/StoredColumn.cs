namespace Ingest.Sinks.StoredTables;

/// <param name="Type">As <c>format_type</c> prints it; for a domain, the type under it.</param>
/// <param name="IsRequired">A row that leaves it out is refused.</param>
internal sealed record StoredColumn(
    string Name,
    string Type,
    bool IsDomain,
    bool IsEnum,
    bool IsGenerated,
    bool IsRequired
);
