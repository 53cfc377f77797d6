using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Runtimes;
using Ingest.Parsers.Compiling.Targets;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Primitives;
using Ingest.Sinks.Mapping;

namespace Ingest.Sinks.Rows;

/// <summary>
/// Emits the code that writes one cell of a row: inline where its converter says how, and else by calling that.
/// </summary>
internal sealed class CellEmitter(Cell cell, RowCursor row, IEmitContext context)
{
    private const long SingleInfinityBits = 0x7f800000;

    private readonly ILWriter _il = context.Il;

    public void Write(Operand? value)
    {
        if (cell.Form == CellForm.Json)
        {
            throw context.Refuse("is stored as jsonb");
        }

        WriteEachOption(value, WriteLeaf);
    }

    /// <summary>
    /// Writes each value that an operand may be. The arms differ in length, so each updates the row's address.
    /// </summary>
    private void WriteEachOption(Operand? value, Action<Operand?> write)
    {
        var simplified = context.Simplify(value);
        if (simplified is not Choice)
        {
            write(simplified);
            return;
        }

        row.UpdateAddress();
        context.Match(simplified, leaf =>
        {
            write(leaf);
            row.UpdateAddress();
        });
    }

    private void WriteLeaf(Operand? value)
    {
        switch (cell.Form, value)
        {
            case (CellForm.Scalar or CellForm.RawRecord, _):
                WriteScalar(value);
                break;
            case (CellForm.Array, ArrayOperand array):
                WriteArray(array);
                break;
            case (CellForm.Concat, ArrayOperand array):
                WriteBytes(Concatenate(array));
                break;
            default:
                row.PutNull();
                break;
        }
    }

    private void WriteArray(ArrayOperand array)
    {
        void WriteItem(Operand? item, Code _)
        {
            WriteEachOption(item, WriteScalar);
            row.Reserve();
        }

        row.Flush();
        var start = _il.Hold(Code.Call(CopyFormat.BeginArray, row.Buffer, cell.Type.Oid));
        row.Reload();
        context.ForEach(array, WriteItem);
        row.Flush();
        _il.Do(Code.Call(CopyFormat.EndArray, row.Buffer, start, array.Count));
    }

    private BytesOperand Concatenate(ArrayOperand array)
    {
        var partPath = cell.Path.Restart().Then(cell.Path.Steps[^1].Concat!);
        var joined = context.CreateScratch();
        void Append(Operand? part)
        {
            if (part is BytesOperand bytes)
            {
                joined.Append(bytes.Encoding == cell.Raw.Encoding ? bytes : context.ToUtf8(bytes));
            }
        }

        context.ForEach(array, (item, _) => context.Match(new RowSubject(item).Follow(partPath, context), Append));
        return joined.ToBytes();
    }

    private void WriteScalar(Operand? value)
    {
        switch (value)
        {
            case RecordNode { VarIntValue: { } number }:
                WriteScalar(number);
                break;
            case IntegerOperand integer when cell.Takes(integer.Kind) && cell.Raw.Kind == TypeKind.Float:
                WriteConverted(inner => ToExactFloat(integer, inner));
                break;
            case IntegerOperand integer when cell.Takes(integer.Kind):
                WriteInteger(integer);
                break;
            case FloatOperand real when cell.Takes(TypeKind.Float):
                WriteFloat(real);
                break;
            case BytesOperand text when cell.Takes(text.Kind) && text.Encoding != cell.Raw.Encoding:
                WriteConverted(inner => inner.ToUtf8(text));
                break;
            case BytesOperand bytes when cell.Takes(bytes.Kind):
                WriteBytes(bytes);
                break;
            default:
                row.PutNull();
                break;
        }
    }

    /// <summary>Writes a value that first has to become the cell's raw type, which may fail.</summary>
    private void WriteConverted(Func<IEmitContext, Operand?> convert) =>
        WriteEachOption(context.OrAbsent(cell.Path.IsLenient, convert), WriteScalar);

    private FloatOperand ToExactFloat(IntegerOperand integer, IEmitContext inner)
    {
        var isAbove = integer.Compare(BinaryOperator.Greater, IntegerOperand.Literal(CopyFormat.MaxExactDouble), _il);
        var isBelow = integer.Compare(BinaryOperator.Less, IntegerOperand.Literal(-CopyFormat.MaxExactDouble), _il);
        inner.FailIf(isAbove | isBelow);
        return new FloatOperand(integer.AsDouble());
    }

    private void WriteInteger(IntegerOperand integer)
    {
        if (cell.Converter.Linear is not { } form || integer.Wide is not null)
        {
            CallConverter(integer);
            return;
        }

        void PutLinear(Code raw) => row.PutCell(cell.Type.FixedBytes, (raw * form.Multiplier) + form.Addend);
        if (integer.Range.Min >= form.Min && integer.Range.Max <= form.Max)
        {
            PutLinear(integer.Low);
            return;
        }

        // An unsigned number above long's range looks negative here, so no negative one counts as inside.
        var held = _il.Hold(integer.Low);
        var min = integer.Range.FitsLong ? form.Min : Math.Max(form.Min, 0);
        var isInside = min > form.Max ? 0 : !(held - min).IsAboveUnsigned(unchecked(form.Max - min));
        InlineOrCallConverter(integer, isInside, () => PutLinear(held));
    }

    private void WriteFloat(FloatOperand real)
    {
        var typeAsRead = real.Bytes == sizeof(double) ? ColumnType.Double : ColumnType.Real;
        var isStoredAsRead = cell.Converter.IsPlainFloat && cell.Type == typeAsRead;
        if (real.Bits is not { } bits || !isStoredAsRead)
        {
            CallConverter(real);
        }
        else if (real.Bytes == sizeof(double))
        {
            row.PutCell(real.Bytes, bits);
        }
        else
        {
            // Passing through a double changes the bits of some NaNs, and both decoders must store the same.
            var isNumber = (bits & int.MaxValue) <= SingleInfinityBits;
            InlineOrCallConverter(real, isNumber, () => row.PutCell(real.Bytes, bits));
        }
    }

    private void WriteBytes(BytesOperand bytes)
    {
        if (bytes.Word is not { } word || !cell.Converter.CopiesAscii)
        {
            CallConverter(bytes);
            return;
        }

        // Short names differ in length from record to record, so any branch on the length is mispredicted.
        var isAscii = !(word & unchecked((long)ByteRuntime.HighBits));
        InlineOrCallConverter(bytes, isAscii, () => row.PutShortCell(bytes.Length, word));
    }

    private void InlineOrCallConverter(Operand value, Code canInline, Action writeInline)
    {
        row.UpdateAddress();
        var otherwise = _il.NewTarget();
        var join = _il.NewTarget();
        _il.JumpIf(!canInline, otherwise);
        writeInline();
        row.UpdateAddress();
        _il.Jump(join);
        _il.Mark(otherwise);
        CallConverter(value);
        _il.Mark(join);
    }

    /// <summary>The one place where compiled code calls the cell's converter.</summary>
    private void CallConverter(Operand value)
    {
        var (method, argument) = value switch
        {
            IntegerOperand integer when cell.IsWide => (nameof(ValueConverter.ConvertWideInteger), integer.AsInt128()),
            IntegerOperand integer => (nameof(ValueConverter.ConvertInteger), integer.Low),
            FloatOperand real => (nameof(ValueConverter.ConvertFloat), real.Value),
            _ => (nameof(ValueConverter.ConvertBytes), ((BytesOperand)value).AsSpan()),
        };
        row.Flush();
        var problem = _il.CallOverride(cell.Converter, method, argument, row.Output);
        context.FailIf(problem.IsNotNull());
        row.Reload();
    }
}
