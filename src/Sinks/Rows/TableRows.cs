using Ingest.Parsers.Buffers;

namespace Ingest.Sinks.Rows;

/// <summary>Rows of one table in PostgreSQL's binary COPY form, without the signature and the trailer.</summary>
internal sealed class TableRows(ByteBuffer buffer)
{
    // These are fields for compiled code to read and write.
    internal readonly ByteBuffer Buffer = buffer;

    /// <summary>Appends cells to <see cref="Buffer"/>.</summary>
    internal readonly CopyOutput Cells = new(buffer);

    internal int Count;
}
