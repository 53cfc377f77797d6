using Ingest.Parsers.Buffers;

namespace Ingest.Sinks.Rows;

/// <summary>The cells that start the rows which the interpreter is writing, in COPY form.</summary>
internal sealed class RowStart
{
    private const int IndexCellBytes = sizeof(int) + sizeof(int);

    /// <summary>Where the keys of the record end, and the indexes begin.</summary>
    private int _recordKeyBytes;

    /// <summary>A child row adds its index to them.</summary>
    public TableRows Keys { get; } = new(new ByteBuffer());

    /// <summary>What the header and the records of a payload get from outer rows.</summary>
    public TableRows Carried => field ??= new(new ByteBuffer());

    /// <summary>Call it once the keys of a record have been written.</summary>
    public void EndRecordKeys() => _recordKeyBytes = Keys.Buffer.Length;

    /// <summary>Starts on a payload of an outer row: takes its record's keys, and some of its indexes.</summary>
    /// <param name="indexes">Their places among that row's indexes, or -1 for NULL.</param>
    public void CopyKeys(RowStart outer, IReadOnlyList<int> indexes)
    {
        var outerKeys = outer.Keys.Buffer.Span;
        Keys.Buffer.Clear();
        Keys.Buffer.Write(outerKeys[..outer._recordKeyBytes]);
        foreach (var index in indexes)
        {
            if (index < 0)
            {
                Keys.Cells.WriteNull();
            }
            else
            {
                Keys.Buffer.Write(outerKeys.Slice(outer._recordKeyBytes + (index * IndexCellBytes), IndexCellBytes));
            }
        }
    }
}
