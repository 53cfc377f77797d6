using System.Reflection.Emit;
using Ingest.Parsers.Compiling;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Sinks.Mapping;

namespace Ingest.Sinks.Rows;

// One cell of a row: inline where its writer says how, and by a direct call to the writer where not.
internal sealed partial class RowEmitter
{
    private void WriteCell(Cell cell, Operand? value, RowCursor row)
    {
        if (cell.Form == CellForm.Json)
        {
            throw compiler.Refuse("is stored as jsonb");
        }

        Either(value, row, leaf =>
        {
            switch (cell.Form, leaf)
            {
                case (CellForm.Scalar or CellForm.RawRecord, _):
                    WriteScalar(cell, leaf, row);
                    break;
                case (CellForm.Array, Items items):
                    WriteArray(cell, items, row);
                    break;
                case (CellForm.Concat, Items items):
                    WriteBytes(cell, Join(cell, items), row);
                    break;
                default:
                    row.PutNull();
                    break;
            }
        });
    }

    /// <summary>
    /// Writes each value that an operand may be. The arms differ in length, so the row's position is settled around
    /// them.
    /// </summary>
    private void Either(Operand? value, RowCursor row, Action<Operand?> write)
    {
        value = compiler.Project(value, leaf => leaf);
        if (value is not Choice)
        {
            write(value);
            return;
        }

        row.Settle();
        compiler.Match(value, leaf =>
        {
            write(leaf);
            row.Settle();
        });
    }

    private void WriteArray(Cell cell, Items items, RowCursor row)
    {
        row.Flush();
        var start = _il.Hold(Code.Call(CopyFormat.BeginArray, row.Buffer, cell.Type.Oid));
        row.Reload();
        items.ForEach(
            (item, _) =>
            {
                Either(item, row, leaf => WriteScalar(cell, leaf, row));
                row.Reserve();
            }
        );
        row.Flush();
        _il.Do(Code.Call(CopyFormat.EndArray, row.Buffer, start, items.Count));
    }

    private ByteOperand Join(Cell cell, Items items)
    {
        var part = new FieldPath([], cell.Path.IsLenient ? 0 : int.MaxValue).Then(cell.Path.Steps[^1].Concat!);
        var joined = compiler.NewScratch();
        items.ForEach((item, _) => compiler.Match(Follow(new Subject(item, []), part), piece =>
                {
                    if (piece is ByteOperand run)
                    {
                        run = run.Encoding == cell.Raw.Encoding ? run : compiler.Checked(run);
                        _il.Do(Code.Call(Runtime.Append, joined, run.Address, run.Length));
                    }
                }));
        return compiler.ContentOf(joined);
    }

    private void WriteScalar(Cell cell, Operand? value, RowCursor row)
    {
        switch (
            value is Frame { Type.Intrinsic: not Intrinsic.None } varInt
                ? varInt.Values[varInt.Type.Find(VarInt.ValueField)!]
                : value
        )
        {
            case Number number when cell.Takes(number.Kind) && cell.Raw.Kind == TypeKind.Float:
                var isInexact =
                    compiler.Compare(
                        BinaryOperator.Greater,
                        number,
                        RecordCompiler.Literal(CopyFormat.MaxExactDouble, TypeKind.Integer)
                    )
                    | compiler.Compare(
                        BinaryOperator.Less,
                        number,
                        RecordCompiler.Literal(-CopyFormat.MaxExactDouble, TypeKind.Integer)
                    );
                Either(
                    compiler.OrNull(cell.Path.IsLenient, () =>
                        compiler.Unless(isInexact, new Real(RecordCompiler.RealOf(number)))
                    ),
                    row,
                    real => WriteScalar(cell, real, row)
                );
                break;
            case Number number when cell.Takes(number.Kind):
                WriteNumber(cell, number, row);
                break;
            case Real { Bits: { } bits } real
                when cell.Converter.IsPlainFloat && real.Bytes == sizeof(double) && cell.Type == ColumnType.Double:
                row.PutCell(real.Bytes, bits);
                break;
            case Real real when cell.Takes(TypeKind.Float):
                WriteReal(cell, real, row);
                break;
            case ByteOperand run when cell.Takes(run.Kind) && run.Encoding != cell.Raw.Encoding:
                Either(compiler.OrNull(cell.Path.IsLenient, () => compiler.Checked(run)), row, text =>
                    WriteScalar(cell, text, row)
                );
                break;
            case ByteOperand run when cell.Takes(run.Kind):
                WriteBytes(cell, run, row);
                break;
            default:
                row.PutNull();
                break;
        }
    }

    private void WriteNumber(Cell cell, Number number, RowCursor row)
    {
        void ByWriter() =>
            CallWriter(
                cell,
                cell.IsWide ? nameof(ValueConverter.ConvertWideInteger) : nameof(ValueConverter.ConvertInteger),
                cell.IsWide ? RecordCompiler.WideOf(number) : number.Low,
                row
            );
        if (cell.Converter.Linear is not { } form || number.Wide is not null)
        {
            ByWriter();
            return;
        }

        if (number.Range.Min >= form.Min && number.Range.Max <= form.Max)
        {
            row.PutCell(cell.Type.FixedBytes, (number.Low * form.Multiplier) + form.Addend);
            return;
        }

        // An unsigned number above long's range looks negative here, so no negative one counts as inside.
        var (raw, min) = (_il.Hold(number.Low), number.Range.FitsLong ? form.Min : Math.Max(form.Min, 0));
        var isInside = min > form.Max ? 0 : !(raw - min).Compare(OpCodes.Cgt_Un, unchecked(form.Max - min));
        Quickly(
            row,
            isInside,
            () => row.PutCell(cell.Type.FixedBytes, (raw * form.Multiplier) + form.Addend),
            ByWriter
        );
    }

    private void WriteReal(Cell cell, Real real, RowCursor row)
    {
        void ByWriter() => CallWriter(cell, nameof(ValueConverter.ConvertFloat), real.Value, row);
        if (
            real is { Bits: { } bits, Bytes: sizeof(float) }
            && cell.Converter.IsPlainFloat
            && cell.Type == ColumnType.Real
        )
        {
            // Passing through a double changes the bits of some NaNs, and both decoders must store the same.
            const long infinity = 0x7f800000;
            Quickly(row, (bits & int.MaxValue) <= infinity, () => row.PutCell(real.Bytes, bits), ByWriter);
        }
        else
        {
            ByWriter();
        }
    }

    private void WriteBytes(Cell cell, ByteOperand run, RowCursor row)
    {
        void ByWriter() =>
            CallWriter(
                cell,
                nameof(ValueConverter.ConvertBytes),
                Code.Call(Runtime.Span, run.Address, run.Length),
                row
            );
        if (run.Word is { } word && cell.Converter.CopiesAscii)
        {
            // Short names differ in length from record to record, so any branch on it is mispredicted.
            Quickly(
                row,
                !(word & unchecked((long)Runtime.HighBits)),
                () => row.PutShortCell(run.Length, word),
                ByWriter
            );
        }
        else
        {
            ByWriter();
        }
    }

    /// <summary>Writes a cell the quick way if a test allows, else the general way.</summary>
    private void Quickly(RowCursor row, Code test, Action quick, Action general)
    {
        row.Settle();
        var (otherwise, join) = (_il.NewTarget(), _il.NewTarget());
        _il.JumpIf(!test, otherwise);
        quick();
        row.Settle();
        _il.Jump(join);
        _il.Mark(otherwise);
        general();
        _il.Mark(join);
    }

    private void CallWriter(Cell cell, string method, Code value, RowCursor row)
    {
        row.Flush();
        _il.JumpIf(
            Code.Call(RecordCompiler.Override(cell.Converter, method), _il.Object(cell.Converter), value, row.Output)
                .IsNotNull(),
            compiler.Reject
        );
        row.Reload();
    }
}
