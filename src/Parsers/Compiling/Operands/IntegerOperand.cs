using System.Reflection.Emit;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Runtimes;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Compiling.Operands;

/// <summary>An integer, an enum or a boolean.</summary>
/// <param name="Low">Its low 64 bits, which are all of it if the range fits a long or a ulong.</param>
/// <param name="Wide">Its Int128, if they are not.</param>
internal sealed record IntegerOperand(Code Low, IntegerRange Range, TypeKind Kind = TypeKind.Integer, Code? Wide = null)
    : Operand
{
    private static readonly IntegerRange UnsignedRange = IntegerRange.OfBits(64, isSigned: false);

    /// <summary>The high word of <see cref="Wide"/>, if that is at hand without taking it apart.</summary>
    public Code? KnownHigh { get; init; }

    public bool IsUnsigned => FitsUnsigned(Range);

    /// <summary>Whether 64 bits hold every value of a range.</summary>
    public static bool FitsWord(IntegerRange range) => range.FitsLong || FitsUnsigned(range);

    public static IntegerOperand Boolean(Code truth) => new(truth, new IntegerRange(0, 1), TypeKind.Boolean);

    public static IntegerOperand Byte(Code value) => new(value, IntegerRange.OfBits(8, isSigned: false));

    public static IntegerOperand Unsigned(Code value) => new(value, UnsignedRange);

    /// <summary>A count, a length or a position.</summary>
    public static IntegerOperand Amount(Code amount) => new(amount, new IntegerRange(0, 1L << 48));

    public static IntegerOperand Literal(Int128 value, TypeKind kind = TypeKind.Integer)
    {
        var range = new IntegerRange(value, value);
        var wide = FitsWord(range) ? null : Code.Call(NumberRuntime.Wide, (long)(value >> 64), (long)value);
        return new IntegerOperand((long)value, range, kind, wide);
    }

    public static IntegerOperand FromInt128(Code wide, IntegerRange range, TypeKind kind = TypeKind.Integer) =>
        new(Code.Call(NumberRuntime.Low, wide), range, kind, FitsWord(range) ? null : wide);

    /// <summary>Compares two longs.</summary>
    public static Code CompareSigned(BinaryOperator op, Code left, Code right) =>
        CompareWords(op, left.Is(right), left < right, left > right);

    /// <summary>The 64 bits above <see cref="Low"/>.</summary>
    public Code High()
    {
        if (Wide is not null)
        {
            return KnownHigh ?? Code.Call(NumberRuntime.High, Wide);
        }

        return Range.Min < 0 ? Low.Shift(OpCodes.Shr, 63) : 0;
    }

    public Code AsInt128()
    {
        if (Wide is not null)
        {
            return Wide;
        }

        return Range.FitsLong ? Code.Call(NumberRuntime.Signed, Low) : Code.Call(NumberRuntime.Unsigned, Low);
    }

    public Code AsDouble() =>
        Range.FitsLong ? Low.Then(OpCodes.Conv_R8, typeof(double)) : Code.Call(NumberRuntime.ToFloat, AsInt128());

    /// <summary>Compares by value, in machine words where both ranges allow it.</summary>
    public Code Compare(BinaryOperator op, IntegerOperand other, ILWriter il)
    {
        if (Range.FitsLong && other.Range.FitsLong)
        {
            return CompareSigned(op, Low, other.Low);
        }

        if (IsUnsigned && other.IsUnsigned)
        {
            return CompareWords(op, Low.Is(other.Low), Low.IsBelowUnsigned(other.Low), Low.IsAboveUnsigned(other.Low));
        }

        return il.Hold(Code.Call(Arithmetic.Holds<Int128>, (long)op, AsInt128(), other.AsInt128()));
    }

    private static bool FitsUnsigned(IntegerRange range) => range.Min >= 0 && range.Max <= UnsignedRange.Max;

    private static Code CompareWords(BinaryOperator op, Code isEqual, Code isLess, Code isGreater) =>
        op switch
        {
            BinaryOperator.Equal => isEqual,
            BinaryOperator.NotEqual => !isEqual,
            BinaryOperator.Less => isLess,
            BinaryOperator.LessOrEqual => !isGreater,
            BinaryOperator.Greater => isGreater,
            _ => !isLess,
        };
}
