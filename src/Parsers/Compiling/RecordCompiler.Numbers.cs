using System.Reflection.Emit;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Compiling;

// Arithmetic: in machine words where the ranges prove that exact, and through the shared primitives where not.
internal sealed partial class RecordCompiler
{
    private const long MaxAmount = 1L << 60;

    public static Number Literal(Int128 value, TypeKind kind)
    {
        var range = new IntegerRange(value, value);
        return new Number(
            (long)value,
            range,
            kind,
            Number.FitsWord(range) ? null : Code.Call(Runtime.Wide, (long)(value >> 64), (long)value)
        );
    }

    private static Number FromWide(Code wide, IntegerRange range) =>
        new(Code.Call(Runtime.Low, wide), range, Wide: Number.FitsWord(range) ? null : wide);

    public static Code WideOf(Number number) =>
        number.Wide
        ?? (number.Range.FitsLong ? Code.Call(Runtime.Signed, number.Low) : Code.Call(Runtime.Unsigned, number.Low));

    public static Code RealOf(Operand value) =>
        value switch
        {
            Real real => real.Value,
            Number { Range.FitsLong: true } number => number.Low.Then(OpCodes.Conv_R8, typeof(double)),
            _ => Code.Call(Runtime.ToReal, WideOf((Number)value)),
        };

    /// <summary>
    /// A size, a count or an index. One too large to be real is cut down to one that is still too large.
    /// </summary>
    private Code Clamped(Number number) =>
        _il.Hold(
            number.Range.Min >= -MaxAmount && number.Range.Max <= MaxAmount ? number.Low
            : number.IsUnsigned
                ? Code.Call(Runtime.Select, number.Low.Compare(OpCodes.Cgt_Un, MaxAmount), MaxAmount, number.Low)
            : Code.Call(Runtime.Clamp, WideOf(number))
        );

    private Code NotNegative(Number number)
    {
        var amount = Clamped(number);
        if (number.Range.Min < 0)
        {
            _il.JumpIf(amount < 0, _fail);
        }

        return amount.Constant < 0 ? 0 : amount;
    }

    private Number Calculate(BinaryOperator op, Number left, Number right)
    {
        var range = IntegerRanges.Apply(op, left.Range, right.Range);
        if (Number.FitsWord(range) && InWords(op, left, right) is { } low)
        {
            return new Number(_il.Hold(low), range);
        }

        var result = _il.Declare(typeof(Int128));
        _il.JumpIf(!Code.Call(Runtime.TryInteger, (long)op, WideOf(left), WideOf(right), result.Address), _fail);
        return FromWide(result, range);
    }

    /// <summary>The low 64 bits of a result, if the machine's own instructions give them.</summary>
    private Code? InWords(BinaryOperator op, Number left, Number right)
    {
        var (areSigned, areUnsigned) = (
            left.Range.FitsLong && right.Range.FitsLong,
            left.IsUnsigned && right.IsUnsigned
        );
        var isShortShift = right.Range.Min >= 0 && right.Range.Max < 64;
        if (
            op is BinaryOperator.Divide or BinaryOperator.Modulo
            && (areUnsigned || (areSigned && left.Range.Min > long.MinValue) || (areSigned && right.Range.Min >= 0))
        )
        {
            _il.JumpIf(right.Low.Is(0), _fail);
            return (op == BinaryOperator.Divide, areUnsigned) switch
            {
                (true, true) => left.Low.Apply(OpCodes.Div_Un, right.Low),
                (false, true) => left.Low.Apply(OpCodes.Rem_Un, right.Low),
                (true, false) => Code.Call(Arithmetic.FloorDivide<long>, left.Low, right.Low),
                _ => Code.Call(Arithmetic.FloorModulo<long>, left.Low, right.Low),
            };
        }

        return op switch
        {
            BinaryOperator.Add => left.Low + right.Low,
            BinaryOperator.Subtract => left.Low - right.Low,
            BinaryOperator.Multiply => left.Low * right.Low,
            BinaryOperator.BitAnd => left.Low & right.Low,
            BinaryOperator.BitOr => left.Low | right.Low,
            BinaryOperator.BitXor => left.Low ^ right.Low,
            BinaryOperator.ShiftLeft when isShortShift => left.Low.Shift(OpCodes.Shl, right.Low),
            BinaryOperator.ShiftRight when isShortShift && left.Wide is null => left.Low.Shift(
                left.Range.FitsLong ? OpCodes.Shr : OpCodes.Shr_Un,
                right.Low
            ),
            _ => null,
        };
    }

    private Real Calculate(BinaryOperator op, Code left, Code right)
    {
        if (op is BinaryOperator.Add or BinaryOperator.Subtract or BinaryOperator.Multiply)
        {
            var instruction =
                op == BinaryOperator.Add ? OpCodes.Add
                : op == BinaryOperator.Subtract ? OpCodes.Sub
                : OpCodes.Mul;
            return new Real(_il.Hold(Code.Call(Arithmetic.WithPlainNaN, left.Apply(instruction, right))));
        }

        var result = _il.Declare(typeof(double));
        _il.JumpIf(!Code.Call(Runtime.TryReal, (long)op, left, right, result.Address), _fail);
        return new Real(result);
    }

    private Number Truncate(Code real)
    {
        var whole = _il.Declare(typeof(Int128));
        _il.JumpIf(!Code.Call(Arithmetic.TryTruncate, real, whole.Address), _fail);
        return FromWide(whole, IntegerRange.Any);
    }

    public Code Compare(BinaryOperator op, Number left, Number right) =>
        left.Range.FitsLong && right.Range.FitsLong ? Order(op, left.Low, right.Low, isUnsigned: false)
        : left.IsUnsigned && right.IsUnsigned ? Order(op, left.Low, right.Low, isUnsigned: true)
        : _il.Hold(Code.Call(Arithmetic.Holds<Int128>, (long)op, WideOf(left), WideOf(right)));

    private static Code Order(BinaryOperator op, Code left, Code right, bool isUnsigned)
    {
        var (less, greater) = isUnsigned ? (OpCodes.Clt_Un, OpCodes.Cgt_Un) : (OpCodes.Clt, OpCodes.Cgt);
        return op switch
        {
            BinaryOperator.Equal => left.Is(right),
            BinaryOperator.NotEqual => !left.Is(right),
            BinaryOperator.Less => left.Compare(less, right),
            BinaryOperator.LessOrEqual => !left.Compare(greater, right),
            BinaryOperator.Greater => left.Compare(greater, right),
            _ => !left.Compare(less, right),
        };
    }
}
