namespace Ingest.Sinks.Mapping;

/// <summary>
/// How a table's rows are made from a subject: a record, the header, or an item of a repeat or a switch.
/// </summary>
internal sealed record RowShape(Table Table, IReadOnlyList<Cell> Cells, IReadOnlyList<ChildShape> Children)
{
    /// <summary>If there are any, the row's cells are followed by one for a payload's error.</summary>
    public List<PayloadShape> Payloads { get; } = [];
}

/// <summary>A repeated field or a switch whose values are rows of child tables.</summary>
internal sealed record ChildShape(FieldPath Path, bool IsRepeated, RowChoice Rows);
