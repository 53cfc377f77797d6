using Ingest.Parsers.Records;
using Ingest.Parsers.State;

namespace Ingest.Sinks.Rows;

/// <summary>Writes the cell that keeps a record's state beside its bytes. Large state gives NULL.</summary>
internal static class StateCells
{
    public static void Write(StateStore? state, CopyOutput cells)
    {
        var bytes = state is null ? [] : state.RecordStart.Encode();
        if (bytes.IsEmpty)
        {
            cells.WriteNull();
        }
        else
        {
            cells.WriteBytes(bytes);
        }
    }

    /// <summary>Compiled code calls this.</summary>
    public static void WriteForCursor(RecordCursor cursor, CopyOutput cells) => Write(cursor.State, cells);
}
