using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Conversions.Cells;

/// <summary><c>-lenient</c>: what the other writer cannot store is NULL.</summary>
internal sealed class LenientCell(CellWriter next) : CellWriter(next.Type)
{
    public override LinearForm? Linear => next.Linear;

    public override bool IsPlainFloat => next.IsPlainFloat;

    public override string? WriteInteger(ByteBuffer row, long value) =>
        Settle(row, row.Length, next.WriteInteger(row, value));

    public override string? WriteWideInteger(ByteBuffer row, Int128 value) =>
        Settle(row, row.Length, next.WriteWideInteger(row, value));

    public override string? WriteFloat(ByteBuffer row, double value) =>
        Settle(row, row.Length, next.WriteFloat(row, value));

    public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value) =>
        Settle(row, row.Length, next.WriteBytes(row, value));

    private static string? Settle(ByteBuffer row, int start, string? problem)
    {
        if (problem is null)
        {
            return null;
        }

        row.Length = start;
        return row.AppendNull();
    }
}
