using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Sinks.Mapping;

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
