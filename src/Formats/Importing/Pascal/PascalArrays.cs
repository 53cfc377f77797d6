using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.Pascal;

/// <summary>
/// Lays out one dimension of an array, in whole items or, as Free Pascal's <c>bitpacked</c> does, in bits.
/// </summary>
internal static class PascalArrays
{
    public static PascalType Of(PascalType item, PascalType index, bool isBitPacked, Token keyword)
    {
        var (first, last) = index.Range!.Value;
        var shape = ArrayShape.Of(InWholeBytes(item.Shape, keyword), last - first + 1);
        if (
            isBitPacked
            && shape is ArrayShape array
            && item is { Shape: IntegerShape integer, PackedBits: { } bits }
            && bits != integer.Bytes * 8
        )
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
    private static Shape InWholeBytes(Shape row, Token keyword) =>
        row.UsedBits == row.Bytes * 8
            ? row
            : new RecordShape(
                row.Bytes,
                row.Alignment,
                new RecordDefinition([new RecordMember("items", keyword.Place, 0, row, null)], isOverlay: false)
            );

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
