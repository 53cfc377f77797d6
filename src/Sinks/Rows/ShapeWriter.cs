using System.Text;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Sinks.Mapping;

namespace Ingest.Sinks.Rows;

/// <summary>Writes the row for a value of the interpreter's tree, and its child rows.</summary>
internal sealed class ShapeWriter(Interpreter interpreter, RowStart start)
{
    private readonly CellWriter _cells = new(interpreter);

    /// <summary>The subjects of the row being written and of the rows above it, the outermost first.</summary>
    private readonly List<Located> _subjects = [];

    /// <summary>Given those subjects, writes the rows of a row's payloads, and says what is wrong with them.</summary>
    public Func<RowShape, IReadOnlyList<Located>, RowBatch, string?>? WritePayloads { get; init; }

    /// <summary>The bytes of the record being written.</summary>
    public ByteRange Record { get; set; }

    /// <summary>The cells that end its row.</summary>
    public ReadOnlyMemory<byte> Attachment { get; set; }

    /// <summary>Writes a record to the table that its switch picks, if it has one.</summary>
    public void WriteRecord(FieldPath? choice, RowChoice shapes, Located record, RowBatch rows)
    {
        var chosen = choice is null ? null : record.Follow(choice, interpreter).Value as Node;
        if (shapes.For(chosen?.Type) is { } shape)
        {
            WriteRow(shape, record, rows);
        }
    }

    public void WriteRow(RowShape shape, Located subject, RowBatch rows)
    {
        _subjects.Add(subject);
        try
        {
            WriteOwnRow(shape, subject, rows);
            foreach (var child in shape.Children)
            {
                WriteChildren(child, subject.Follow(child.Path, interpreter), rows);
            }
        }
        finally
        {
            _subjects.RemoveAt(_subjects.Count - 1);
        }
    }

    public void WriteCell(Cell cell, Located subject, TableRows table) =>
        _cells.Write(cell, subject.Follow(cell.Path, interpreter), Record, table);

    /// <summary>Lets go of the memory that a rare large record took.</summary>
    public void Release()
    {
        _cells.Release();
        Record = default;
    }

    private static RowShape? ShapeOf(Value? item, RowChoice rows) =>
        item switch
        {
            null => null,
            Node { Type.Intrinsic: Intrinsic.None } node => rows.ByType.GetValueOrDefault(node.Type),
            _ => rows.Other,
        };

    private void WriteOwnRow(RowShape shape, Located subject, RowBatch rows)
    {
        // Payloads go first, as a bad one takes back all that was written since it began.
        var hasPayloads = shape.Payloads.Count > 0;
        var payloadError = hasPayloads ? WritePayloads!(shape, _subjects, rows) : null;

        var table = rows.RowsOf(shape.Table.Id);
        table.Buffer.WriteInt16((short)shape.Table.Columns.Count);
        table.Buffer.Write(start.Keys.Buffer.Span);
        if (shape.Table.IsTopOfPayload)
        {
            table.Buffer.Write(start.Carried.Buffer.Span);
        }

        foreach (var cell in shape.Cells)
        {
            WriteCell(cell, subject, table);
        }

        if (payloadError is not null)
        {
            // The words may quote the data, and PostgreSQL's text takes no NUL.
            table.Cells.WriteText(Encoding.UTF8.GetBytes(payloadError.Replace("\0", @"\0")));
        }
        else if (hasPayloads)
        {
            table.Cells.WriteNull();
        }

        if (shape.Table.Kind != TableKind.Child)
        {
            table.Buffer.Write(Attachment.Span);
        }

        table.Count++;
    }

    private void WriteChildren(ChildShape child, Located found, RowBatch rows)
    {
        var parentKeyBytes = start.Keys.Buffer.Length;
        var items = child.IsRepeated ? found.Items() : [found];
        foreach (var item in items)
        {
            if (ShapeOf(item.Value, child.Rows) is not { } shape)
            {
                continue;
            }

            if (child.IsRepeated)
            {
                start.Keys.Cells.WriteInt32((int)item.Place!.Value.Index);
            }

            WriteRow(shape, item, rows);
            start.Keys.Buffer.Length = parentKeyBytes;
        }
    }
}
