using System.Reflection;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Targets;
using Ingest.Parsers.Model;
using Ingest.Sinks.Mapping;

namespace Ingest.Sinks.Rows;

/// <summary>
/// Emits the code that writes a record's row and its child rows, by the same shapes as <see cref="RowWriter"/> follows.
/// </summary>
internal sealed class RowEmitter(ILWriter il, TableMap map, CompiledRecord record)
{
    private static readonly FieldInfo CountField = InternalMembers.Field<TableRows>(nameof(TableRows.Count));

    public void WriteRecord(IEmitContext context) =>
        WriteRecord(map.Switch, map.Records, new RowSubject(record.Value), new RowFrame(RecordKeys()), context);

    /// <summary>Writes a record to the table that its switch picks, if it has one.</summary>
    public void WriteRecord(FieldPath? choice, RowChoice rows, RowSubject subject, RowFrame frame, IEmitContext context)
    {
        var chooser = choice is null ? null : subject.Follow(choice, context);
        context.Match(chooser, chosen =>
        {
            // A switch that lists every case has no table for the rest, and no path that leads there.
            if (rows.For((chosen as RecordNode)?.Type) is { } shape)
            {
                WriteRow(shape, subject.Copy(), frame, context);
            }
        });
    }

    public void WriteRow(RowShape shape, RowSubject subject, RowFrame frame, IEmitContext context)
    {
        WriteOwnRow(shape, subject, frame, context);
        if (frame.Request is { } request)
        {
            il.Do(Code.Call(PayloadMatches.Note, il.Object(map.PayloadMatches), request));
        }

        var below = frame.Below(subject);
        PayloadEmitter.WriteAll(this, shape, below, context);
        foreach (var child in shape.Children)
        {
            var childContext = ContextFor(child.Path, context);
            WriteChildren(child, subject.Follow(child.Path, childContext), below, childContext);
        }
    }

    private static IEmitContext ContextFor(FieldPath path, IEmitContext context) =>
        path.Steps is [.., var last] ? context.ForField(last) : context;

    private KeyCell[] RecordKeys()
    {
        var source = new KeyCell(sizeof(long), Code.Call(RowRuntime.SourceId, il.Cursor));
        if (!map.Options.Keys.HasPosition)
        {
            return [source, new KeyCell(sizeof(long), record.Offset)];
        }

        var message = new KeyCell(sizeof(long), Code.Call(RowRuntime.MessageOffset, il.Cursor));
        var position = record.Offset + Code.Call(RowRuntime.PositionShift, il.Cursor);
        return [source, message, new KeyCell(sizeof(int), position)];
    }

    private void WriteOwnRow(RowShape shape, RowSubject subject, RowFrame frame, IEmitContext context)
    {
        Delegate findTable = map.Tables.IsLarge ? RowRuntime.TableOfMany : RowRuntime.Table;
        var table = il.Hold(Code.Call(findTable, il.Cursor, il.OwnNumber(shape.Table.Id)));
        var row = new RowCursor(il, table, shape.Table.Columns.Count);
        row.Put(sizeof(short), shape.Table.Columns.Count);
        WriteFrame(frame, row, context);
        foreach (var cell in shape.Cells)
        {
            WriteCell(cell, subject, row, context);
        }

        if (shape.Payloads.Count > 0)
        {
            // Only the interpreter words a payload's error.
            row.PutNull();
        }

        row.Flush();
        if (shape.Table.Kind != TableKind.Child && map.Options.MessageColumns.Count > 0)
        {
            il.Do(Code.Call(RowRuntime.WriteMessageCells, il.Cursor, row.Buffer));
        }

        il.Set(table, CountField, table.Field(CountField) + 1);
    }

    private void WriteFrame(RowFrame frame, RowCursor row, IEmitContext context)
    {
        foreach (var key in frame.Keys)
        {
            if (key.Value is null)
            {
                row.PutNull();
            }
            else
            {
                row.PutCell(key.Bytes, key.Value);
            }
        }

        foreach (var carried in frame.Carried)
        {
            if (carried is null)
            {
                row.PutNull();
            }
            else
            {
                WriteCell(carried.Cell, frame.Subjects[carried.Depth].Copy(), row, context);
            }
        }
    }

    private void WriteCell(Cell cell, RowSubject subject, RowCursor row, IEmitContext context)
    {
        if (cell.Form == CellForm.RecordState)
        {
            row.Flush();
            il.Do(Code.Call(StateCells.WriteForCursor, il.Cursor, row.Output));
            row.Reload();
            return;
        }

        var cellContext = ContextFor(cell.Path, context);
        var value = cell.Form == CellForm.RawRecord ? record.Bytes : subject.Follow(cell.Path, cellContext);
        new CellEmitter(cell, row, cellContext).Write(value);
    }

    private void WriteChildren(ChildShape child, Operand? value, RowFrame frame, IEmitContext context)
    {
        if (!child.IsRepeated)
        {
            WriteChild(child.Rows, value, frame, context);
            return;
        }

        void WriteItem(Operand? item, Code index) => WriteChild(child.Rows, item, frame.InItem(index), context);

        context.Match(value, leaf =>
        {
            if (leaf is ArrayOperand array)
            {
                context.ForEach(array, WriteItem);
            }
        });
    }

    private void WriteChild(RowChoice rows, Operand? value, RowFrame frame, IEmitContext context)
    {
        context.Match(value, leaf =>
        {
            var shape = leaf switch
            {
                null => null,
                RecordNode { Type.Intrinsic: Intrinsic.None } node => rows.ByType.GetValueOrDefault(node.Type),
                _ => rows.Other,
            };
            if (shape is not null)
            {
                WriteRow(shape, new RowSubject(leaf), frame, context);
            }
        });
    }
}
