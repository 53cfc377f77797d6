using System.Text.Json;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Sinks.Mapping;

namespace Ingest.Sinks.Rows;

/// <summary>Writes one cell of a row from the interpreter's tree.</summary>
internal sealed class CellWriter(Interpreter interpreter)
{
    private const int KeptScratchBytes = 1 << 20;

    private readonly ByteBuffer _scratch = new();
    private readonly JsonConversions _jsonConversions = new(interpreter);

    /// <param name="record">The bytes of the record that the row belongs to.</param>
    /// <exception cref="DataException">The value cannot be stored.</exception>
    public void Write(Cell cell, Located found, in ByteRange record, TableRows table)
    {
        switch (cell.Form, found.Value)
        {
            case (CellForm.RawRecord, _):
                var bytes = record.Source.Read(record.Start, (int)(record.End - record.Start));
                Check(cell.Converter.ConvertBytes(bytes.Span, table.Cells), found);
                break;
            case (CellForm.RecordState, _):
                StateCells.Write(interpreter.RecordState, table.Cells);
                break;
            case (CellForm.Scalar, _):
                WriteScalar(cell, found, table.Cells);
                break;
            case (CellForm.Array, ArrayValue array):
                var start = CopyFormat.BeginArray(table.Buffer, cell.Type.Oid);
                foreach (var item in found.Items())
                {
                    WriteScalar(cell, item, table.Cells);
                }

                CopyFormat.EndArray(table.Buffer, start, array.Items.Count);
                break;
            case (CellForm.Concat, ArrayValue):
                WriteJoined(cell, found, table.Cells);
                break;
            case (CellForm.Json, not null):
                WriteJson(cell, found, table.Cells);
                break;
            default:
                table.Cells.WriteNull();
                break;
        }
    }

    /// <summary>Lets go of the memory that a large record took.</summary>
    public void Release()
    {
        _scratch.Reset(KeptScratchBytes);
        _jsonConversions.Release();
    }

    private static string? WriteInteger(Cell cell, Int128 number, CopyOutput output)
    {
        if (cell.Raw.Kind == TypeKind.Float)
        {
            return Int128.Abs(number) <= CopyFormat.MaxExactDouble
                ? cell.Converter.ConvertFloat((double)number, output)
                : Excuse(cell, "a double precision column would round it", output);
        }

        return cell.IsWide
            ? cell.Converter.ConvertWideInteger(number, output)
            : cell.Converter.ConvertInteger((long)number, output);
    }

    private static string? Excuse(Cell cell, string problem, CopyOutput output) =>
        cell.Path.IsLenient ? output.WriteNull() : problem;

    private static string NotValid(TextValue text) => $"it is not valid {text.Encoding.Name}";

    private static void Check(string? problem, Located found)
    {
        if (problem is not null)
        {
            throw Failure(problem, found);
        }
    }

    private static DataException Failure(string problem, Located found)
    {
        var cause = $"cannot store {Wording.Of(found.Value)}: {problem}";
        return Interpreter.FailAt(found.Place!.Value, RejectKind.Conversion, cause);
    }

    private void WriteScalar(Cell cell, Located found, CopyOutput output)
    {
        if (found.Value is Node { Type.Intrinsic: not Intrinsic.None } varInt)
        {
            found = found with { Value = interpreter.Get(varInt, varInt.Type.Find(VarInt.ValueField)!) };
        }

        var problem = found.Value switch
        {
            IntegerValue integer when cell.Takes(TypeKind.Integer) => WriteInteger(cell, integer.Number, output),
            EnumValue named when cell.Takes(TypeKind.Enum) => WriteInteger(cell, named.Number, output),
            BooleanValue flag when cell.Takes(TypeKind.Boolean) => WriteInteger(cell, flag.IsTrue ? 1 : 0, output),
            FloatValue real when cell.Takes(TypeKind.Float) => cell.Converter.ConvertFloat(real.Number, output),
            BytesValue bytes when cell.Takes(TypeKind.Bytes) => cell.Converter.ConvertBytes(bytes.Bytes.Span, output),
            TextValue text when cell.Takes(TypeKind.Text) => WriteText(cell, text, output),
            _ => output.WriteNull(),
        };
        Check(problem, found);
    }

    private string? WriteText(Cell cell, TextValue text, CopyOutput output) =>
        BytesOf(text, cell) is { } encoded
            ? cell.Converter.ConvertBytes(encoded.Span, output)
            : Excuse(cell, NotValid(text), output);

    private void WriteJoined(Cell cell, Located found, CopyOutput output)
    {
        var part = cell.Path.Restart().Then(found.Place!.Value.Field.Concat!);
        _scratch.Reset(KeptScratchBytes);
        foreach (var item in found.Items())
        {
            var piece = item.Follow(part, interpreter);
            if (piece.Value is TextValue text)
            {
                var encoded = BytesOf(text, cell) ?? throw Failure(NotValid(text), piece);
                _scratch.Write(encoded.Span);
            }
            else if (piece.Value is BytesValue bytes)
            {
                _scratch.Write(bytes.Bytes.Span);
            }
        }

        var joined = found with { Value = new BytesValue(_scratch.Memory) };
        Check(cell.Converter.ConvertBytes(_scratch.Span, output), joined);
    }

    private void WriteJson(Cell cell, Located found, CopyOutput output)
    {
        _scratch.Reset(KeptScratchBytes);
        try
        {
            using var json = new Utf8JsonWriter(_scratch, ValueJson.Options);
            new ValueJson(interpreter, json) { Conversions = _jsonConversions }.Write(found.Value, found.Place);
        }
        catch (DataException failure) when (cell.Path.IsLenient && failure.Kind != RejectKind.Limit)
        {
            output.WriteNull();
            return;
        }

        Check(cell.Converter.ConvertBytes(_scratch.Span, output), found);
    }

    /// <summary>The text in the cell's encoding; null if it is not valid in its own.</summary>
    private ReadOnlyMemory<byte>? BytesOf(TextValue text, Cell cell) =>
        text.Encoding == cell.Raw.Encoding ? text.Bytes : interpreter.TryUtf8(text);
}
