using Ingest.Parsers.Interpreting;

namespace Ingest.Parsers.Records;

/// <summary>Writes the interpreter's trees to a target's output. Each thread has its own.</summary>
/// <remarks>After a <see cref="DataException"/>, the caller takes back what was written.</remarks>
internal interface IRecordWriter
{
    /// <summary>A target that takes no header writes nothing.</summary>
    void WriteHeader(Node top, RecordOrigin origin, RecordOutput output);

    /// <param name="offset">The record's byte offset in its file or message.</param>
    void WriteRecord(Value? item, Place place, ByteRange bytes, long offset, RecordOrigin origin, RecordOutput output);

    /// <summary>Writes a block's own fields. A target that takes none writes nothing.</summary>
    void WriteBlock(Value? block, Place place, ByteRange bytes, RecordOrigin origin, RecordOutput output) { }

    /// <summary>Lets go of the memory that a rare large record took.</summary>
    void Release();
}
