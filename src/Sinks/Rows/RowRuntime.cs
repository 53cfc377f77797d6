using System.Runtime.CompilerServices;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Records;

namespace Ingest.Sinks.Rows;

/// <summary>What the compiled code for rows calls.</summary>
internal static class RowRuntime
{
    public static TableRows Table(RecordCursor run, int index) => Unsafe.As<RowBatch>(run.Output!).RowsOf(index);

    public static long SourceId(RecordCursor run) => run.RecordOrigin.SourceId;

    public static long MessageOffset(RecordCursor run) => run.RecordOrigin.MessageOffset ?? 0;

    public static void WriteMessageCells(RecordCursor run, ByteBuffer row) =>
        row.Write(run.RecordOrigin.Attachment.Span);
}
