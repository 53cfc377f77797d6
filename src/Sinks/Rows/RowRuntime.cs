using System.Runtime.CompilerServices;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Records;

namespace Ingest.Sinks.Rows;

/// <summary>What the compiled code for rows calls.</summary>
internal static class RowRuntime
{
    public static TableRows Table(RecordCursor cursor, int index) =>
        Unsafe.As<RowBatch>(cursor.Output!).KnownRowsOf(index);

    /// <summary>The same for a catalog that <see cref="Mapping.TableCatalog.IsLarge"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TableRows TableOfMany(RecordCursor cursor, int index) =>
        Unsafe.As<RowBatch>(cursor.Output!).Queue!.Begin(index);

    public static long SourceId(RecordCursor cursor) => cursor.RecordOrigin.SourceId;

    public static long MessageOffset(RecordCursor cursor) => cursor.RecordOrigin.MessageOffset ?? 0;

    public static long PositionShift(RecordCursor cursor) => cursor.RecordOrigin.PositionShift;

    public static void WriteMessageCells(RecordCursor cursor, ByteBuffer row) =>
        row.Write(cursor.RecordOrigin.Attachment.Span);
}
