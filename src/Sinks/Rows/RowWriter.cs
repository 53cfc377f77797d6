using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;
using Ingest.Sinks.Mapping;

namespace Ingest.Sinks.Rows;

/// <summary>
/// Writes the rows of the interpreter's tree. After a <see cref="DataException"/> the caller rolls the batch back.
/// </summary>
internal sealed class RowWriter : IRecordWriter
{
    private readonly TableMap _map;
    private readonly RowStart _start = new();
    private readonly ShapeWriter _rows;
    private PayloadWriter? _payloads;

    public RowWriter(TableMap map, Interpreter interpreter)
    {
        _map = map;
        _rows = new ShapeWriter(interpreter, _start)
        {
            WritePayloads = (shape, subjects, rows) =>
                (_payloads ??= new PayloadWriter(map, interpreter, _start)).Write(shape, subjects, rows),
        };
    }

    public void WriteHeader(Node top, RecordOrigin origin, RecordOutput output)
    {
        if (_map.Header is { } header)
        {
            Start(origin, offset: 0, _map.Options.OuterKeys);
            _rows.WriteRow(header, new Located(top, Place: null), (RowBatch)output);
        }
    }

    public void WriteRecord(
        Value? item,
        Place place,
        ByteRange bytes,
        long offset,
        RecordOrigin origin,
        RecordOutput output
    )
    {
        Start(origin, offset, _map.Options.Keys);
        _rows.Record = bytes;
        _rows.WriteRecord(_map.Switch, _map.Records, new Located(item, place), (RowBatch)output);
    }

    public void WriteBlock(Value? block, Place place, ByteRange bytes, RecordOrigin origin, RecordOutput output)
    {
        if (_map.Blocks is { } shape)
        {
            Start(origin, bytes.Start, _map.Options.OuterKeys);
            _rows.WriteRow(shape, new Located(block, place), (RowBatch)output);
        }
    }

    public void Release()
    {
        _rows.Release();
        _payloads?.Release();
    }

    private void Start(RecordOrigin origin, long offset, KeyShape shape)
    {
        _rows.Attachment = origin.Attachment;
        var key = origin.KeyAt(offset);
        var keys = _start.Keys;
        keys.Buffer.Clear();
        keys.Cells.WriteInt64(key.SourceId);
        keys.Cells.WriteInt64(key.Offset);
        if (shape.HasPosition)
        {
            keys.Cells.WriteInt32((int)(offset + origin.PositionShift));
        }

        _start.EndRecordKeys();
    }
}
