using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using Ingest.Parsers.Buffers;

namespace Ingest.Sinks.Rows;

/// <summary>The framing of cells and arrays in binary COPY rows.</summary>
internal static class CopyFormat
{
    public const int LengthBytes = sizeof(int);

    /// <summary>The length of a NULL cell.</summary>
    public const int Null = -1;

    /// <summary>The largest integer below which every integer is a double.</summary>
    public const long MaxExactDouble = 1L << 53;

    private const int ArrayCountOffset = 16;

    /// <summary>Adds a cell of that many bytes, for the caller to fill.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<byte> AppendCell(ByteBuffer row, int bytes)
    {
        var cell = row.Append(LengthBytes + bytes);
        BinaryPrimitives.WriteInt32BigEndian(cell, bytes);
        return cell[LengthBytes..];
    }

    /// <summary>Fills in the length of the cell that runs from <paramref name="start"/> to the row's end.</summary>
    public static void EndCell(ByteBuffer row, int start) => row.PatchInt32(start, row.Length - start - LengthBytes);

    /// <summary>Starts the cell of a one-dimensional array, and returns its place for <see cref="EndArray"/>.</summary>
    public static int BeginArray(ByteBuffer row, uint itemOid)
    {
        const int notKnownYet = 0;
        const int dimensions = 1;
        const int firstIndex = 1;

        // The server finds NULL items by itself, so their flag can stay clear.
        const int hasNulls = 0;

        var start = row.Length;
        row.WriteInt32(notKnownYet);
        row.WriteInt32(dimensions);
        row.WriteInt32(hasNulls);
        row.WriteInt32((int)itemOid);
        row.WriteInt32(notKnownYet);
        row.WriteInt32(firstIndex);
        return start;
    }

    public static void EndArray(ByteBuffer row, int start, int count)
    {
        EndCell(row, start);
        row.PatchInt32(start + ArrayCountOffset, count);
    }
}
