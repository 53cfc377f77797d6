using System.Text.Json;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Records;
using Ingest.Sinks.Mapping;

namespace Ingest.Sinks.Rows;

/// <summary>
/// Writes the rows of the interpreter's tree. After a <see cref="DataException"/> the caller rolls the batch back.
/// </summary>
internal sealed class RowWriter(TableMap map, Interpreter interpreter) : IRecordWriter
{
    private const int KeptScratchBytes = 1 << 20;

    private readonly ByteBuffer _keys = new();
    private readonly ByteBuffer _scratch = new();
    private readonly JsonConversions _jsonConversions = new(interpreter);
    private RecordOrigin _origin;
    private ByteRange _record;

    public void WriteHeader(Node top, RecordOrigin origin, RecordOutput output)
    {
        if (map.Header is { } header)
        {
            Start(origin, 0);
            WriteRow(header, new Located(top, null), (RowBatch)output);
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
        var chosen = map.Switch is null ? null : Follow(record, map.Switch).Value as Node;
        if (map.Records.For(chosen?.Type) is { } shape)
        {
            WriteRow(shape, record, (RowBatch)output);
        }
    }

    public void Release()
    {
        _scratch.Reset(KeptScratchBytes);
        _jsonConversions.Release();
        _record = default;
    }

    private void Start(RecordOrigin origin, long offset)
    {
        _origin = origin;
        var key = origin.KeyAt(offset);
        _keys.Clear();
        foreach (var number in (ReadOnlySpan<long>)[key.SourceId, key.Offset])
        {
            _keys.WriteInt32(sizeof(long));
            _keys.WriteInt64(number);
        }

        if (map.Options.Keys.HasPosition)
        {
            AddKey((int)offset);
        }
    }

    private void AddKey(int number)
    {
        _keys.WriteInt32(sizeof(int));
        _keys.WriteInt32(number);
    }

    private void WriteRow(RowShape shape, Located subject, RowBatch rows)
    {
        var table = rows.Tables[shape.Table.Id];
        table.Buffer.WriteInt16((short)shape.Table.Columns.Count);
        table.Buffer.Write(_keys.Span);
        foreach (var cell in shape.Cells)
        {
            WriteCell(cell, Follow(subject, cell.Path), table.Buffer);
        }

        if (shape.Table.Kind != TableKind.Child)
        {
            table.Buffer.Write(_origin.Attachment.Span);
        }

        table.Count++;
        foreach (var child in shape.Children)
        {
            WriteChildren(child, Follow(subject, child.Path), rows);
        }
    }

    private void WriteChildren(ChildShape child, Located found, RowBatch rows)
    {
        var keyBytes = _keys.Length;
        foreach (var item in child.IsRepeated ? found.Items() : [found])
        {
            var type = (item.Value as Node)?.Type is { Intrinsic: Intrinsic.None } structure ? structure : null;
            if (
                item.Value is not null
                && (type is null ? child.Rows.Other : child.Rows.ByType.GetValueOrDefault(type)) is { } shape
            )
            {
                if (child.IsRepeated)
                {
                    AddKey((int)item.Place!.Value.Index);
                }

                WriteRow(shape, item, rows);
                _keys.Length = keyBytes;
            }
        }
    }

    private Located Follow(Located from, FieldPath path)
    {
        for (var step = 0; step < path.Steps.Count; step++)
        {
            var field = path.Steps[step];
            if (from.Value is not Node node || node.Type != field.Owner)
            {
                return default;
            }

            from = new Located(interpreter.GetOrNull(node, field, step >= path.LenientFrom), new Place(node, field));
        }

        return from;
    }

    private void WriteCell(Cell cell, Located found, ByteBuffer row)
    {
        switch (cell.Form, found.Value)
        {
            case (CellForm.RawRecord, _):
                Check(
                    cell.Writer.WriteBytes(
                        row,
                        _record.Source.Read(_record.Start, (int)(_record.End - _record.Start)).Span
                    ),
                    found
                );
                break;
            case (CellForm.Scalar, _):
                WriteScalar(cell, found, row);
                break;
            case (CellForm.Array, ArrayValue array):
                var start = CopyFormat.BeginArray(row, cell.Writer.Type.Oid);
                foreach (var item in found.Items())
                {
                    WriteScalar(cell, item, row);
                }

                CopyFormat.EndArray(row, start, array.Items.Count);
                break;
            case (CellForm.Concat, ArrayValue):
                WriteJoined(cell, found, row);
                break;
            case (CellForm.Json, not null):
                WriteJson(cell, found, row);
                break;
            default:
                row.WriteInt32(CopyFormat.Null);
                break;
        }
    }

    private void WriteScalar(Cell cell, Located found, ByteBuffer row)
    {
        var writer = cell.Writer;
        string? WriteNumber(Int128 number) =>
            cell.Raw.Kind switch
            {
                TypeKind.Float => Int128.Abs(number) <= CopyFormat.MaxExactDouble
                    ? writer.WriteFloat(row, (double)number)
                    : Excuse(cell, row, "a double precision column would round it"),
                _ => cell.IsWide ? writer.WriteWideInteger(row, number) : writer.WriteInteger(row, (long)number),
            };

        var value = found.Value is Node { Type.Intrinsic: not Intrinsic.None } varInt
            ? interpreter.Get(varInt, varInt.Type.Find(VarInt.ValueField)!)
            : found.Value;
        var problem = value switch
        {
            IntegerValue integer when cell.Takes(TypeKind.Integer) => WriteNumber(integer.Number),
            EnumValue named when cell.Takes(TypeKind.Enum) => WriteNumber(named.Number),
            BooleanValue flag when cell.Takes(TypeKind.Boolean) => WriteNumber(flag.IsTrue ? 1 : 0),
            FloatValue real when cell.Takes(TypeKind.Float) => writer.WriteFloat(row, real.Number),
            BytesValue bytes when cell.Takes(TypeKind.Bytes) => writer.WriteBytes(row, bytes.Bytes.Span),
            TextValue text when cell.Takes(TypeKind.Text) => BytesOf(text, cell) is { } encoded
                ? writer.WriteBytes(row, encoded.Span)
                : Excuse(cell, row, $"it is not valid {text.Encoding.Name}"),
            _ => WriteNull(row),
        };
        Check(problem, found with { Value = value });
    }

    private void WriteJoined(Cell cell, Located found, ByteBuffer row)
    {
        var part = new FieldPath([], cell.Path.IsLenient ? 0 : int.MaxValue).Then(found.Place!.Value.Field.Concat!);
        _scratch.Reset(KeptScratchBytes);
        foreach (var piece in found.Items().Select(item => Follow(item, part)))
        {
            if (piece.Value is TextValue text)
            {
                _scratch.Write(
                    (BytesOf(text, cell) ?? throw Failure($"it is not valid {text.Encoding.Name}", piece)).Span
                );
            }
            else if (piece.Value is BytesValue bytes)
            {
                _scratch.Write(bytes.Bytes.Span);
            }
        }

        Check(cell.Writer.WriteBytes(row, _scratch.Span), found with { Value = new BytesValue(_scratch.Memory) });
    }

    private void WriteJson(Cell cell, Located found, ByteBuffer row)
    {
        _scratch.Reset(KeptScratchBytes);
        try
        {
            using var json = new Utf8JsonWriter(_scratch, ValueJson.Options);
            new ValueJson(interpreter, json) { Conversions = _jsonConversions }.Write(found.Value, found.Place);
        }
        catch (DataException failure) when (cell.Path.IsLenient && failure.Kind != RejectKind.Limit)
        {
            WriteNull(row);
            return;
        }

        Check(cell.Writer.WriteBytes(row, _scratch.Span), found);
    }

    private ReadOnlyMemory<byte>? BytesOf(TextValue text, Cell cell) =>
        text.Encoding == cell.Raw.Encoding ? text.Bytes : interpreter.TryUtf8(text);

    private static string? Excuse(Cell cell, ByteBuffer row, string problem) =>
        cell.Path.IsLenient ? WriteNull(row) : problem;

    private static string? WriteNull(ByteBuffer row)
    {
        row.WriteInt32(CopyFormat.Null);
        return null;
    }

    private static void Check(string? problem, Located found)
    {
        if (problem is not null)
        {
            throw Failure(problem, found);
        }
    }

    private static DataException Failure(string problem, Located found) =>
        Interpreter.FailAt(
            found.Place!.Value,
            RejectKind.Conversion,
            $"cannot store {Wording.Of(found.Value)}: {problem}"
        );

    /// <summary>A value and the field that holds it, which an error names.</summary>
    private readonly record struct Located(Value? Value, Place? Place)
    {
        public IEnumerable<Located> Items()
        {
            var place = Place;
            return Value is ArrayValue array
                ? array.Items.Select((item, index) => new Located(item, place!.Value with { Index = index }))
                : [];
        }
    }
}
