using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Conversions.Cells;

/// <summary>The framing of a COPY cell: a 32-bit length, then that many bytes.</summary>
internal static class CellOutput
{
    public const int LengthBytes = sizeof(int);

    /// <summary>Adds a cell of that many bytes, for the caller to fill.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<byte> AppendCell(this ByteBuffer row, int bytes)
    {
        var cell = row.Append(LengthBytes + bytes);
        BinaryPrimitives.WriteInt32BigEndian(cell, bytes);
        return cell[LengthBytes..];
    }

    /// <summary>Starts a cell whose length is not known yet, and returns what <see cref="EndCell"/> needs.</summary>
    public static int BeginCell(this ByteBuffer row)
    {
        row.Append(LengthBytes);
        return row.Length;
    }

    public static void EndCell(this ByteBuffer row, int start) =>
        row.PatchInt32(start - LengthBytes, row.Length - start);

    /// <summary>Returns no problem, so that a writer can end with it.</summary>
    public static string? AppendNull(this ByteBuffer row)
    {
        row.WriteInt32(-1);
        return null;
    }
}
