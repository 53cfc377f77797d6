using Ingest.Parsers.Buffers;

namespace Ingest.Sinks.Rows;

/// <summary>The parts of binary COPY rows that are not a scalar's own.</summary>
internal static class CopyFormat
{
    public const int Null = -1;

    private const int ArrayCountOffset = 16;

    /// <summary>The largest integer below which every integer is a double.</summary>
    public const long MaxExactDouble = 1L << 53;

    /// <summary>Starts the cell of a one-dimensional array, and returns its place for <see cref="EndArray"/>.</summary>
    public static int BeginArray(ByteBuffer row, uint itemOid)
    {
        var start = row.Length;
        row.WriteInt32(0);
        row.WriteInt32(1);

        // The server finds NULL items by itself, so their flag can stay clear.
        row.WriteInt32(0);
        row.WriteInt32((int)itemOid);
        row.WriteInt32(0);
        row.WriteInt32(1);
        return start;
    }

    public static void EndArray(ByteBuffer row, int start, int count)
    {
        row.PatchInt32(start, row.Length - start - sizeof(int));
        row.PatchInt32(start + ArrayCountOffset, count);
    }
}
