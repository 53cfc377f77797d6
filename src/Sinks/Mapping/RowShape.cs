using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Sinks.Mapping;

internal enum CellForm
{
    Scalar,
    Array,
    Json,

    /// <summary>The <see cref="Field.Concat"/> of all items, joined.</summary>
    Concat,

    /// <summary>The bytes of the whole record.</summary>
    RawRecord,
}

/// <summary>
/// The fields that lead from a row's subject to a value. The value is absent if any of them is, or is another switch
/// case.
/// </summary>
/// <param name="LenientFrom">The first step that a <c>-lenient</c> key covers.</param>
internal sealed record FieldPath(IReadOnlyList<Field> Steps, int LenientFrom = int.MaxValue)
{
    public bool IsLenient => LenientFrom <= Steps.Count;

    public FieldPath Then(Field field) =>
        new([.. Steps, field], field.Conversion.IsLenient ? Math.Min(LenientFrom, Steps.Count) : LenientFrom);

    /// <summary>The empty path of a row whose subject is an item of this path's value.</summary>
    public FieldPath Restart() => new([], IsLenient ? 0 : int.MaxValue);
}

/// <summary>
/// How one column gets its value. For an array, the types and the converter are those of an item.
/// </summary>
internal sealed record Cell(FieldPath Path, CellForm Form, RawType Raw, ValueConverter Converter)
{
    public ColumnType Type { get; } = ColumnType.Of(Converter.Type);

    /// <summary>Whether raw integers may exceed a long.</summary>
    public bool IsWide { get; } = !new IntegerRange(Raw.Min, Raw.Max).FitsLong;

    /// <summary>
    /// Whether a value of this kind belongs here. A switch may give another, which has its own column or table.
    /// </summary>
    public bool Takes(TypeKind kind) =>
        kind == Raw.Kind
        || (Raw.Kind, kind) is (TypeKind.Float, TypeKind.Integer) or (TypeKind.Integer, TypeKind.Boolean);
}

/// <summary>
/// How a table's rows are made from a subject: a record, the header, or an item of a repeat or a switch.
/// </summary>
internal sealed record RowShape(Table Table, IReadOnlyList<Cell> Cells, IReadOnlyList<ChildShape> Children);

/// <summary>The row that a value gives, by its user type. <see cref="Other"/> takes any other value.</summary>
internal sealed record RowChoice(IReadOnlyDictionary<UserType, RowShape> ByType, RowShape? Other)
{
    /// <summary>The cases of the record's switch that have <c>-table: false</c>, and so give no row.</summary>
    public IReadOnlyList<UserType> Omitted { get; init; } = [];

    public RowShape? For(UserType? type)
    {
        if (type is null)
        {
            return Other;
        }

        if (ByType.TryGetValue(type, out var row))
        {
            return row;
        }

        return Omitted.Contains(type) ? null : Other;
    }
}

/// <summary>A repeated field or a switch whose values are rows of child tables.</summary>
internal sealed record ChildShape(FieldPath Path, bool IsRepeated, RowChoice Rows);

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
    MappingOptions Options
);
