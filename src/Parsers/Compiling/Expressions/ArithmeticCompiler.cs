using System.Reflection.Emit;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Runtimes;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Compiling.Expressions;

/// <summary>
/// Arithmetic: in machine words where the ranges prove that exact, and through the shared primitives where not.
/// </summary>
internal sealed class ArithmeticCompiler(ILWriter il)
{
    private const long MaxAmount = NumberRuntime.MaxAmount;

    /// <summary>A count or an index as a long. A huge one is clamped, and is then still too large.</summary>
    public Code ToAmount(IntegerOperand number)
    {
        if (number.Range.Min >= -MaxAmount && number.Range.Max <= MaxAmount)
        {
            return il.Hold(number.Low);
        }

        if (number.IsUnsigned)
        {
            var isTooLarge = number.Low.IsAboveUnsigned(MaxAmount);
            return il.Hold(Code.Call(NumberRuntime.Select, isTooLarge, MaxAmount, number.Low));
        }

        return il.Hold(Code.Call(NumberRuntime.Clamp, number.AsInt128()));
    }

    /// <summary>The same for a size or a position, which fails if it is negative.</summary>
    public Code ToSize(IntegerOperand number, CompileContext context)
    {
        var amount = ToAmount(number);
        if (number.Range.Min < 0)
        {
            il.JumpIf(amount < 0, context.OnFailure);
        }

        return amount.Constant < 0 ? 0 : amount;
    }

    public IntegerOperand Calculate(
        BinaryOperator op,
        IntegerOperand left,
        IntegerOperand right,
        CompileContext context
    )
    {
        var range = IntegerRanges.Apply(op, left.Range, right.Range);
        var low = IntegerOperand.FitsWord(range) ? CalculateInWords(op, left, right, context) : null;
        if (low is not null)
        {
            return new IntegerOperand(il.Hold(low), range);
        }

        var cannotOverflow = range.Min > Int128.MinValue && range.Max < Int128.MaxValue;
        if (op is BinaryOperator.Add or BinaryOperator.Subtract && cannotOverflow)
        {
            return AddInTwoWords(op, left, right, range);
        }

        var result = il.Declare(typeof(Int128));
        var succeeds = Code.Call(NumberRuntime.TryInteger, (long)op, left.AsInt128(), right.AsInt128(), result.Address);
        il.JumpIf(!succeeds, context.OnFailure);
        return IntegerOperand.FromInt128(result, range);
    }

    public FloatOperand CalculateFloat(BinaryOperator op, Code left, Code right, CompileContext context)
    {
        var inline = op switch
        {
            BinaryOperator.Add => left.Apply(OpCodes.Add, right),
            BinaryOperator.Subtract => left.Apply(OpCodes.Sub, right),
            BinaryOperator.Multiply => left.Apply(OpCodes.Mul, right),
            _ => null,
        };
        if (inline is not null)
        {
            return new FloatOperand(il.Hold(Code.Call(Arithmetic.WithPlainNaN, inline)));
        }

        var result = il.Declare(typeof(double));
        il.JumpIf(!Code.Call(NumberRuntime.TryFloat, (long)op, left, right, result.Address), context.OnFailure);
        return new FloatOperand(result);
    }

    public IntegerOperand Truncate(Code real, CompileContext context)
    {
        var whole = il.Declare(typeof(Int128));
        il.JumpIf(!Code.Call(Arithmetic.TryTruncate, real, whole.Address), context.OnFailure);
        return IntegerOperand.FromInt128(whole, IntegerRange.Any);
    }

    /// <summary>A 64-bit clock plus a step may pass 64 bits, and is too common to be worth a call.</summary>
    private IntegerOperand AddInTwoWords(
        BinaryOperator op,
        IntegerOperand left,
        IntegerOperand right,
        IntegerRange range
    )
    {
        var isSum = op == BinaryOperator.Add;
        var low = il.Hold(isSum ? left.Low + right.Low : left.Low - right.Low);
        Delegate carry = isSum ? NumberRuntime.HighOfSum : NumberRuntime.HighOfDifference;
        var high = il.Hold(Code.Call(carry, left.High(), right.High(), left.Low, low));
        return new IntegerOperand(low, range, Wide: Code.Call(NumberRuntime.Wide, high, low)) { KnownHigh = high };
    }

    /// <summary>The low 64 bits of a result, if the machine's own instructions give them.</summary>
    private Code? CalculateInWords(BinaryOperator op, IntegerOperand left, IntegerOperand right, CompileContext context)
    {
        var isShortShift = right.Range.Min >= 0 && right.Range.Max < 64;
        var shiftRight = left.Range.FitsLong ? OpCodes.Shr : OpCodes.Shr_Un;
        return op switch
        {
            BinaryOperator.Add => left.Low + right.Low,
            BinaryOperator.Subtract => left.Low - right.Low,
            BinaryOperator.Multiply => left.Low * right.Low,
            BinaryOperator.Divide or BinaryOperator.Modulo => DivideInWords(op, left, right, context),
            BinaryOperator.BitAnd => left.Low & right.Low,
            BinaryOperator.BitOr => left.Low | right.Low,
            BinaryOperator.BitXor => left.Low ^ right.Low,
            BinaryOperator.ShiftLeft when isShortShift => left.Low.Shift(OpCodes.Shl, right.Low),
            BinaryOperator.ShiftRight when isShortShift && left.Wide is null => left.Low.Shift(shiftRight, right.Low),
            _ => null,
        };
    }

    private Code? DivideInWords(BinaryOperator op, IntegerOperand left, IntegerOperand right, CompileContext context)
    {
        var areUnsigned = left.IsUnsigned && right.IsUnsigned;
        var areSigned = left.Range.FitsLong && right.Range.FitsLong;

        // The least long divided by -1 makes the processor trap.
        var mayOverflow = left.Range.Min <= long.MinValue && right.Range.Min < 0;
        if (!areUnsigned && (!areSigned || mayOverflow))
        {
            return null;
        }

        il.JumpIf(right.Low.Is(0), context.OnFailure);
        if (areUnsigned)
        {
            return left.Low.Apply(op == BinaryOperator.Divide ? OpCodes.Div_Un : OpCodes.Rem_Un, right.Low);
        }

        return op == BinaryOperator.Divide
            ? Code.Call(Arithmetic.FloorDivide<long>, left.Low, right.Low)
            : Code.Call(Arithmetic.FloorModulo<long>, left.Low, right.Low);
    }
}
