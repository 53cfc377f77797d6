using System.Buffers.Binary;

namespace Ingest.Sinks.Rows;

/// <summary>Walks rows in binary COPY form. They are our own, so they are known to be whole.</summary>
internal ref struct RowReader(ReadOnlySpan<byte> rows)
{
    private readonly ReadOnlySpan<byte> _rows = rows;

    public int Position { get; private set; }

    public readonly bool IsAtEnd => Position == _rows.Length;

    /// <returns>The number of cells in the row that starts here.</returns>
    public int StartRow()
    {
        Position += sizeof(short);
        return BinaryPrimitives.ReadInt16BigEndian(_rows[(Position - sizeof(short))..]);
    }

    /// <returns>False if the cell is NULL.</returns>
    public bool ReadCell(out ReadOnlySpan<byte> value)
    {
        var length = BinaryPrimitives.ReadInt32BigEndian(_rows[Position..]);
        value = _rows.Slice(Position + sizeof(int), Math.Max(length, 0));
        Position += sizeof(int) + value.Length;
        return length >= 0;
    }

    public void SkipCells(int count)
    {
        for (var cell = 0; cell < count; cell++)
        {
            ReadCell(out _);
        }
    }
}
