using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Sinks.Mapping;

internal sealed record ColumnDraft(Label Label, Cell Cell, string? Comment)
{
    public ColumnType Type => Cell.Form == CellForm.Array ? Cell.Type.ToArray() : Cell.Type;
}

/// <summary>A field whose values become rows of child tables.</summary>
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
    public const int MaxColumns = 1600;
    public const int MaxRowBytes = 8160;

    /// <summary>
    /// PostgreSQL moves longer values out of the row when it has to, but leaves those up to this size.
    /// </summary>
    private const int MaxInlineBytes = 24;

    /// <summary>
    /// Types that hold each other twice over flatten to millions of fields, so drafting stops when this many have not
    /// made a row.
    /// </summary>
    private const int MaxFields = 10 * MaxColumns;

    public int FieldCount { get; set; }

    public bool IsHopeless => Columns.Count > MaxColumns || FieldCount > MaxFields;

    public List<ColumnDraft> Columns { get; } = [];

    public List<ChildDraft> Children { get; } = [];

    /// <summary>
    /// Whether PostgreSQL can store every row, with the given number of further columns for keys and messages.
    /// </summary>
    public bool Fits(int otherColumns)
    {
        var count = Columns.Count + otherColumns;
        var bytes = Align(23 + ((count + 7) / 8), 8) + (otherColumns * MaxInlineBytes);
        foreach (var column in Columns)
        {
            var (size, alignment) = StorageOf(column);
            bytes = Align(bytes, alignment) + size;
        }

        return !IsHopeless && count <= MaxColumns && bytes <= MaxRowBytes;
    }

    private static int Align(int offset, int alignment) => (offset + alignment - 1) / alignment * alignment;

    private static (int Size, int Alignment) StorageOf(ColumnDraft column)
    {
        var (type, raw) = (column.Type, column.Cell.Raw);
        var rawBytes = (raw.Bits ?? 1024) / 8;
        var isOneForOne = raw.Encoding?.Name is "ASCII" or "UTF-8" || type == ColumnType.Bytea;
        return type switch
        {
            _ when type == ColumnType.Boolean => (1, 1),
            _ when type == ColumnType.SmallInt => (2, 2),
            _ when type == ColumnType.Integer || type == ColumnType.Real || type == ColumnType.Date => (4, 4),
            _ when type == ColumnType.BigInt
                    || type == ColumnType.Double
                    || type == ColumnType.Timestamp
                    || type == ColumnType.Time => (8, 8),
            _ when type.Oid == ColumnType.Numeric.Oid => (
                Math.Min(MaxInlineBytes, 9 + (raw.Kind == TypeKind.Float ? MaxInlineBytes : rawBytes * 5 / 4)),
                1
            ),
            _ when type == ColumnType.Text && raw.Enum is { } labels => (
                Math.Min(
                    MaxInlineBytes,
                    1
                        + labels
                            .Labels.Values.Append(raw.Min.ToString())
                            .Append(raw.Max.ToString())
                            .Max(label => label.Length)
                ),
                1
            ),
            _ when type == ColumnType.Text || type == ColumnType.Bytea => (
                Math.Min(MaxInlineBytes, 1 + (rawBytes * (isOneForOne ? 1 : 3))),
                1
            ),
            _ => (MaxInlineBytes, 1),
        };
    }
}
