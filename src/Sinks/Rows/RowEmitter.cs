using Ingest.Parsers.Compiling;
using Ingest.Parsers.Model;
using Ingest.Sinks.Mapping;

namespace Ingest.Sinks.Rows;

// Rows and child rows, by the same shapes as RowWriter follows.
internal sealed partial class RowEmitter(RecordCompiler compiler, TableMap map)
{
    private readonly Emitter _il = compiler.Il;

    public void WriteRecord(Operand? record, ByteOperand bytes)
    {
        var offset = bytes.Address - compiler.Origin;
        List<(int Bytes, Code Value)> keys = [(8, Code.Call(RowRuntime.SourceId, _il.Run))];
        keys.AddRange(
            map.Options.Keys.HasPosition
                ? [(8, Code.Call(RowRuntime.MessageOffset, _il.Run)), (4, offset)]
                : [(8, offset)]
        );
        var subject = new Subject(record, []);
        compiler.Match(map.Switch is null ? null : Follow(subject, map.Switch), chosen =>
        {
            // A switch that lists every case has no table for the rest, and no path that leads there.
            if (map.Records.For((chosen as Frame)?.Type) is { } shape)
            {
                WriteRow(shape, subject with { Followed = new(subject.Followed) }, keys, bytes);
            }
        });
    }

    private void WriteRow(RowShape shape, Subject subject, List<(int Bytes, Code Value)> keys, ByteOperand record)
    {
        var table = _il.Hold(Code.Call(RowRuntime.Table, _il.Run, shape.Table.Id));
        var row = new RowCursor(
            _il,
            _il.Hold(table.Field(RecordCompiler.FieldOf<TableRows>(nameof(TableRows.Buffer)))),
            keys.Count + shape.Cells.Count
        )
        {
            Output = table.Field(RecordCompiler.FieldOf<TableRows>(nameof(TableRows.Cells))),
        };
        row.Put(2, shape.Table.Columns.Count);
        keys.ForEach(key => row.PutCell(key.Bytes, key.Value));
        foreach (var cell in shape.Cells)
        {
            var value = cell.Form == CellForm.RawRecord ? record : Follow(subject, cell.Path);
            compiler.Field = cell.Path.Steps is [.., var last] ? last : compiler.Field;
            WriteCell(cell, value, row);
        }

        row.Flush();
        if (shape.Table.Kind != TableKind.Child && map.Options.MessageColumns.Count > 0)
        {
            _il.Do(Code.Call(RowRuntime.WriteMessageCells, _il.Run, row.Buffer));
        }

        var count = RecordCompiler.FieldOf<TableRows>(nameof(TableRows.Count));
        _il.Set(table, count, table.Field(count) + 1);
        foreach (var child in shape.Children)
        {
            WriteChildren(child, Follow(subject, child.Path), keys, record);
        }
    }

    private void WriteChildren(ChildShape child, Operand? value, List<(int Bytes, Code Value)> keys, ByteOperand record)
    {
        void WriteOne(Operand? item, List<(int, Code)> itemKeys) => compiler.Match(item, leaf =>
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
            compiler.Match(value, leaf =>
                (leaf as Items)?.ForEach((item, index) => WriteOne(item, [.. keys, (4, index)]))
            );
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
                leaf is HeaderNode ? throw compiler.Refuse("stores a part of the header")
                : leaf is Frame frame && frame.Type == field.Owner ? frame
                : null;
            if (!field.IsInstance)
            {
                value = compiler.Project(value, leaf => Owner(leaf) is { } frame ? compiler.Get(frame, field) : null);
                continue;
            }

            // The columns of a nested instance would otherwise each read it again.
            var key = string.Join('.', path.Steps.Take(step + 1).Select(earlier => $"{earlier.Owner}.{earlier.Slot}"));
            if (!subject.Followed.TryGetValue(key, out var followed))
            {
                subject.Followed[key] = followed = compiler.Match(compiler.Project(value, Owner), leaf =>
                    leaf is Frame frame ? compiler.OrNull(isLenient, () => compiler.Get(frame, field)) : null
                );
            }

            value = followed;
        }

        return value;
    }

    /// <summary>What a row is made from, and the instances below it that have been compiled for it.</summary>
    private readonly record struct Subject(Operand? Value, Dictionary<string, Operand?> Followed);
}
