using Ingest.Parsers.Analysis;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Flow;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Runtimes;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Compiling.Expressions;

/// <summary>Subscripts and methods of arrays. Bytes count as an array of integers.</summary>
internal sealed class ArrayCompiler(
    ILWriter il,
    Branches branches,
    Choices choices,
    Coercions coercions,
    IntegerRanges ranges
)
{
    /// <summary>An array whose items can be had by their index alone.</summary>
    public ArrayOperand Indexed(Code count, Func<Code, CompileContext, Operand?> itemAt)
    {
        void ForEach(CompileContext context, ItemAction body)
        {
            var index = il.Declare(initial: 0);
            var next = il.NewTarget();
            var done = il.NewTarget();
            il.Mark(next);
            il.JumpIf(index >= count, done);
            branches.Isolate(() => body(itemAt(index, context), index));
            il.Set(index, index + 1);
            il.Jump(next);
            il.Mark(done);
        }

        return new ArrayOperand(count, itemAt, ForEach);
    }

    /// <summary>One item, or a failure if the index is out of range.</summary>
    public Operand? ItemAt(Operand? operand, Code index, CompileContext context)
    {
        var present = choices.Require(operand, context, leaf => AsArray(leaf) is not null);
        return choices.Map(present, context, leaf =>
        {
            if (AsArray(leaf) is not { } array)
            {
                return null;
            }

            il.JumpIf(!index.IsBelowUnsigned(array.Count), context.OnFailure);
            return array.ItemAt(index, context);
        });
    }

    public Operand? Invoke(Call call, Operand? receiver, CompileContext context)
    {
        if (
            call is { Method: Method.Min, Target.Type.Kind: TypeKind.Bytes }
            && receiver is BytesOperand { Encoding: null } bytes
        )
        {
            il.JumpIf(bytes.Length.Is(0), context.OnFailure);
            return IntegerOperand.Byte(il.Hold(Code.Call(ByteRuntime.Least, bytes.Address, bytes.Length)));
        }

        return choices.Map(receiver, context, leaf =>
            AsArray(leaf) is { } array ? InvokeOn(array, call, context) : null
        );
    }

    private Operand? InvokeOn(ArrayOperand array, Call call, CompileContext context) =>
        call.Method switch
        {
            Method.Length => IntegerOperand.Amount(array.Count),
            Method.First => ItemAt(array, index: 0, context),
            Method.Min => Extreme(array, BinaryOperator.Less, call, context),
            Method.Max => Extreme(array, BinaryOperator.Greater, call, context),
            _ => ItemAt(array, il.Hold(array.Count - 1), context),
        };

    private Operand Extreme(ArrayOperand array, BinaryOperator beats, Call call, CompileContext context)
    {
        var first = ItemAt(array, index: 0, context);
        return call.Type.Kind switch
        {
            TypeKind.Float => ExtremeFloat(array, first, beats, context),
            TypeKind.Integer => ExtremeInteger(array, first, beats, ranges.Of(call), context),
            _ => throw context.Refuse($"takes the least or greatest of {call.Target.Type}"),
        };
    }

    private FloatOperand ExtremeFloat(ArrayOperand array, Operand? first, BinaryOperator beats, CompileContext context)
    {
        var best = il.Declare(coercions.ToDouble(first, context));
        array.ForEach(context, (item, _) =>
        {
            var value = coercions.ToDouble(item, context);
            var isBetter = il.Hold(Code.Call(Arithmetic.Holds<double>, (long)beats, value, best));
            branches.When(isBetter, () => il.Set(best, value));
        });
        return new FloatOperand(best);
    }

    private IntegerOperand ExtremeInteger(
        ArrayOperand array,
        Operand? first,
        BinaryOperator beats,
        IntegerRange range,
        CompileContext context
    )
    {
        var variable = il.Declare(coercions.ToInteger(first, context).AsInt128());
        var best = IntegerOperand.FromInt128(variable, range);
        array.ForEach(context, (item, _) =>
        {
            var value = coercions.ToInteger(item, context);
            branches.When(value.Compare(beats, best, il), () => il.Set(variable, value.AsInt128()));
        });
        return best;
    }

    private ArrayOperand? AsArray(Operand? value)
    {
        if (value is not BytesOperand { Encoding: null } bytes)
        {
            return value as ArrayOperand;
        }

        Operand ByteAt(Code index, CompileContext _) =>
            IntegerOperand.Byte((bytes.Address + index).Load(bytes: 1, isBigEndian: false));
        return Indexed(bytes.Length, ByteAt);
    }
}
