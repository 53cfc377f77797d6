using Ingest.Parsers.Buffers;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Records;
using Ingest.Sinks.Mapping;

namespace Ingest.Sinks.Rows;

/// <summary>
/// Writes the rows of the interpreter's tree. After a <see cref="DataException"/> the caller rolls the batch back.
/// </summary>
internal sealed class RowWriter(TableMap map, Interpreter interpreter) : IRecordWriter
{
    private readonly CellWriter _cells = new(interpreter);

    /// <summary>The key cells that start the row being written. A child row adds its index to them.</summary>
    private readonly TableRows _keys = new(new ByteBuffer());
    private RecordOrigin _origin;
    private ByteRange _record;

    public void WriteHeader(Node top, RecordOrigin origin, RecordOutput output)
    {
        if (map.Header is { } header)
        {
            Start(origin, offset: 0);
            WriteRow(header, new Located(top, Place: null), (RowBatch)output);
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
        Start(origin, offset);
        _record = bytes;
        var record = new Located(item, place);
        var chosen = map.Switch is null ? null : record.Follow(map.Switch, interpreter).Value as Node;
        if (map.Records.For(chosen?.Type) is { } shape)
        {
            WriteRow(shape, record, (RowBatch)output);
        }
    }

    public void Release()
    {
        _cells.Release();
        _record = default;
    }

    private static RowShape? ShapeOf(Value? item, RowChoice rows) =>
        item switch
        {
            null => null,
            Node { Type.Intrinsic: Intrinsic.None } node => rows.ByType.GetValueOrDefault(node.Type),
            _ => rows.Other,
        };

    private void Start(RecordOrigin origin, long offset)
    {
        _origin = origin;
        var key = origin.KeyAt(offset);
        _keys.Buffer.Clear();
        _keys.Cells.WriteInt64(key.SourceId);
        _keys.Cells.WriteInt64(key.Offset);
        if (map.Options.Keys.HasPosition)
        {
            _keys.Cells.WriteInt32((int)offset);
        }
    }

    private void WriteRow(RowShape shape, Located subject, RowBatch rows)
    {
        var table = rows.RowsOf(shape.Table.Id);
        table.Buffer.WriteInt16((short)shape.Table.Columns.Count);
        table.Buffer.Write(_keys.Buffer.Span);
        foreach (var cell in shape.Cells)
        {
            _cells.Write(cell, subject.Follow(cell.Path, interpreter), _record, table);
        }

        if (shape.Table.Kind != TableKind.Child)
        {
            table.Buffer.Write(_origin.Attachment.Span);
        }

        table.Count++;
        foreach (var child in shape.Children)
        {
            WriteChildren(child, subject.Follow(child.Path, interpreter), rows);
        }
    }

    private void WriteChildren(ChildShape child, Located found, RowBatch rows)
    {
        var parentKeyBytes = _keys.Buffer.Length;
        var items = child.IsRepeated ? found.Items() : [found];
        foreach (var item in items)
        {
            if (ShapeOf(item.Value, child.Rows) is not { } shape)
            {
                continue;
            }

            if (child.IsRepeated)
            {
                _keys.Cells.WriteInt32((int)item.Place!.Value.Index);
            }

            WriteRow(shape, item, rows);
            _keys.Buffer.Length = parentKeyBytes;
        }
    }
}
