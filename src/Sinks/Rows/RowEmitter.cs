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

    public void WriteRecord(IEmitContext context)
    {
        var keys = RecordKeys();
        var subject = new RowSubject(record.Value);
        var chooser = map.Switch is null ? null : subject.Follow(map.Switch, context);
        context.Match(chooser, chosen =>
        {
            // A switch that lists every case has no table for the rest, and no path that leads there.
            if (map.Records.For((chosen as RecordNode)?.Type) is { } shape)
            {
                WriteRow(shape, subject.Copy(), keys, context);
            }
        });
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
        return [source, message, new KeyCell(sizeof(int), record.Offset)];
    }

    private void WriteRow(RowShape shape, RowSubject subject, KeyCell[] keys, IEmitContext context)
    {
        var table = il.Hold(Code.Call(RowRuntime.Table, il.Cursor, shape.Table.Id));
        var row = new RowCursor(il, table, keys.Length + shape.Cells.Count);
        row.Put(sizeof(short), shape.Table.Columns.Count);
        foreach (var key in keys)
        {
            row.PutCell(key.Bytes, key.Value);
        }

        foreach (var cell in shape.Cells)
        {
            var cellContext = ContextFor(cell.Path, context);
            var value = cell.Form == CellForm.RawRecord ? record.Bytes : subject.Follow(cell.Path, cellContext);
            new CellEmitter(cell, row, cellContext).Write(value);
        }

        row.Flush();
        if (shape.Table.Kind != TableKind.Child && map.Options.MessageColumns.Count > 0)
        {
            il.Do(Code.Call(RowRuntime.WriteMessageCells, il.Cursor, row.Buffer));
        }

        il.Set(table, CountField, table.Field(CountField) + 1);
        foreach (var child in shape.Children)
        {
            var childContext = ContextFor(child.Path, context);
            WriteChildren(child, subject.Follow(child.Path, childContext), keys, childContext);
        }
    }

    private void WriteChildren(ChildShape child, Operand? value, KeyCell[] keys, IEmitContext context)
    {
        if (!child.IsRepeated)
        {
            WriteChild(child.Rows, value, keys, context);
            return;
        }

        void WriteItem(Operand? item, Code index) =>
            WriteChild(child.Rows, item, [.. keys, new KeyCell(sizeof(int), index)], context);

        context.Match(value, leaf =>
        {
            if (leaf is ArrayOperand array)
            {
                context.ForEach(array, WriteItem);
            }
        });
    }

    private void WriteChild(RowChoice rows, Operand? value, KeyCell[] keys, IEmitContext context)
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
                WriteRow(shape, new RowSubject(leaf), keys, context);
            }
        });
    }

    /// <summary>One of the integer cells that a row starts with.</summary>
    private sealed record KeyCell(int Bytes, Code Value);
}
