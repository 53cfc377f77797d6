using System.Reflection;
using Ingest.Parsers.Model;
using Ingest.Parsers.Rows;
using Ingest.Parsers.Tables;
using Ingest.Parsers.Values;

namespace Ingest.Parsers.Compiling;

// Rows and child rows, by the same shapes as RowWriter follows.
internal sealed partial class RecordCompiler
{
    private static readonly FieldInfo CursorField = FieldOf<ByteBuffer>(nameof(ByteBuffer.Cursor));

    private void WriteRecord(Operand? record, ByteRun bytes)
    {
        var offset = bytes.Address - _origin;
        List<(int Bytes, Code Value)> keys = [(8, Code.Call(Runtime.SourceId, _il.Run))];
        keys.AddRange(
            _plan.Options.IsForMessages ? [(8, Code.Call(Runtime.MessageOffset, _il.Run)), (4, offset)] : [(8, offset)]
        );
        var (map, subject) = (_plan.Map, new Subject(record, []));
        Match(map.Switch is null ? null : Follow(subject, map.Switch), chosen =>
        {
            // A switch that lists every case has no table for the rest, and no path that leads there.
            if (map.Records.For((chosen as Frame)?.Type) is { } shape)
            {
                WriteRow(shape, subject with { Followed = new(subject.Followed) }, keys, bytes);
            }
        });
    }

    private void WriteRow(RowShape shape, Subject subject, List<(int Bytes, Code Value)> keys, ByteRun record)
    {
        var table = _il.Hold(Code.Call(Runtime.Table, _il.Run, shape.Table.Index));
        var row = new RowCursor(
            _il,
            _il.Hold(table.Field(FieldOf<TableRows>(nameof(TableRows.Buffer)))),
            keys.Count + shape.Cells.Count
        );
        row.Put(2, shape.Table.Columns.Count);
        keys.ForEach(key => row.PutCell(key.Bytes, key.Value));
        foreach (var cell in shape.Cells)
        {
            var value = cell.Form == CellForm.RawRecord ? record : Follow(subject, cell.Path);
            _field = cell.Path.Steps is [.., var last] ? last : _field;
            WriteCell(cell, value, row);
        }

        row.Flush();
        if (shape.Table.Kind != TableKind.Child && _plan.Options.MessageColumns.Count > 0)
        {
            _il.Do(Code.Call(Runtime.WriteMessageCells, _il.Run, row.Buffer));
        }

        var count = FieldOf<TableRows>(nameof(TableRows.Count));
        _il.Set(table, count, table.Field(count) + 1);
        foreach (var child in shape.Children)
        {
            WriteChildren(child, Follow(subject, child.Path), keys, record);
        }
    }

    private void WriteChildren(ChildShape child, Operand? value, List<(int Bytes, Code Value)> keys, ByteRun record)
    {
        void WriteOne(Operand? item, List<(int, Code)> itemKeys) => Match(item, leaf =>
            {
                var shape =
                    leaf is Frame { Type.Intrinsic: Intrinsic.None } frame
                        ? child.Rows.ByType.GetValueOrDefault(frame.Type)
                    : leaf is null ? null
                    : child.Rows.Other;
                if (shape is not null)
                {
                    WriteRow(shape, new Subject(leaf, []), itemKeys, record);
                }
            });

        if (child.IsRepeated)
        {
            Match(value, leaf => (leaf as Items)?.ForEach((item, index) => WriteOne(item, [.. keys, (4, index)])));
        }
        else
        {
            WriteOne(value, keys);
        }
    }

    private Operand? Follow(Subject subject, FieldPath path)
    {
        var value = subject.Value;
        for (var step = 0; step < path.Steps.Count; step++)
        {
            var (field, isLenient) = (path.Steps[step], step >= path.LenientFrom);
            Frame? Owner(Operand? leaf) =>
                leaf is HeaderNode ? throw Refuse("stores a part of the header")
                : leaf is Frame frame && frame.Type == field.Owner ? frame
                : null;
            if (!field.IsInstance)
            {
                value = Project(value, leaf => Owner(leaf) is { } frame ? Get(frame, field) : null);
                continue;
            }

            // The columns of a nested instance would otherwise each read it again.
            var key = string.Join('.', path.Steps.Take(step + 1).Select(earlier => $"{earlier.Owner}.{earlier.Slot}"));
            if (!subject.Followed.TryGetValue(key, out var followed))
            {
                subject.Followed[key] = followed = Match(Project(value, Owner), leaf =>
                    leaf is Frame frame ? OrNull(isLenient, () => Get(frame, field)) : null
                );
            }

            value = followed;
        }

        return value;
    }

    /// <summary>What a row is made from, and the instances below it that have been compiled for it.</summary>
    private readonly record struct Subject(Operand? Value, Dictionary<string, Operand?> Followed);
}
