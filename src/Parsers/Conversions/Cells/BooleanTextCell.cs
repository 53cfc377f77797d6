using System.Text;
using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Conversions.Cells;

/// <summary>A flag written as a letter, a digit or a word.</summary>
internal sealed class BooleanTextCell() : CellWriter(ColumnType.Boolean)
{
    private static readonly string[] FalseThenTrue =
    [
        "0",
        "1",
        "n",
        "y",
        "f",
        "t",
        "no",
        "yes",
        "false",
        "true",
        "off",
        "on",
    ];

    public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value)
    {
        for (var index = 0; index < FalseThenTrue.Length; index++)
        {
            if (Ascii.EqualsIgnoreCase(value, FalseThenTrue[index]))
            {
                return BooleanCell.Write(row, index % 2 == 1);
            }
        }

        return "it is not a boolean such as Y, N, T, F, 1, 0, true or false";
    }
}
