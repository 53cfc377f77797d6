using Ingest.Parsers.Model;

namespace Ingest.Sinks.Mapping.Drafting;

internal sealed record ColumnDraft(Label Label, Cell Cell, string? Comment)
{
    public ColumnType Type => Cell.Form == CellForm.Array ? Cell.Type.ToArray() : Cell.Type;
}

/// <summary>A field whose values become rows of child tables.</summary>
/// <param name="HasOther">Whether some items are scalars, which get a table of their own.</param>
internal sealed record ChildDraft(
    Label Label,
    FieldPath Path,
    Field Field,
    IReadOnlyList<UserType> Types,
    bool HasOther
);

/// <summary>The columns and child tables of one table, before they are named.</summary>
internal sealed class RowDraft
{
    /// <summary>
    /// Types that each hold the next one twice flatten to millions of fields, so drafting stops at this many.
    /// </summary>
    private const int MaxFields = 10 * RowWidth.MaxColumns;

    public int FieldCount { get; set; }

    public bool IsHopeless => Columns.Count > RowWidth.MaxColumns || FieldCount > MaxFields;

    public List<ColumnDraft> Columns { get; } = [];

    public List<ChildDraft> Children { get; } = [];

    /// <summary>The paths to the fields whose bytes are read with other layouts.</summary>
    public List<FieldPath> Payloads { get; } = [];
}
