using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.Pascal.Types;

/// <summary>
/// Lays out one dimension of an array, in whole items or, as Free Pascal's <c>bitpacked</c> does, in bits.
/// </summary>
internal static class PascalArrays
{
    public static PascalType Of(PascalType item, PascalType index, bool isBitPacked, Token keyword)
    {
        var (first, last) = index.Range!.Value;
        var shape = ArrayShape.Of(InWholeBytes(item.Shape, keyword), last - first + 1);
        var bits = item.PackedBits ?? 0;
        var savesBits = isBitPacked && bits > 0 && bits != item.Shape.Bytes * 8;
        if (savesBits && shape is ArrayShape array && item.Shape is IntegerShape integer)
        {
            shape = new ArrayShape(integer with { Bits = bits }, array.Count)
            {
                Bytes = Shape.AlignUp(array.Count * bits, 8) / 8,
                Alignment = AlignmentOf(bits),
            };
        }

        return new PascalType(shape) { Index = index };
    }

    /// <summary>
    /// Rows are laid end to end in a layout, so one that ends inside a byte needs a type to hold its padding.
    /// </summary>
    private static Shape InWholeBytes(Shape row, Token keyword)
    {
        if (row.UsedBits == row.Bytes * 8)
        {
            return row;
        }

        var items = new RecordMember("items", keyword.Place, OffsetBits: 0, row);
        return new RecordShape(row.Bytes, row.Alignment, new RecordDefinition([items], isOverlay: false));
    }

    /// <summary>The size of the integer with which the compiler reads an item.</summary>
    private static int AlignmentOf(int bits) =>
        bits switch
        {
            1 or 2 or 4 or 8 => 1,
            <= 10 or 12 or 16 => 2,
            <= 32 => 4,
            _ => 8,
        };
}
