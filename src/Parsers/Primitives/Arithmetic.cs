using System.Numerics;

namespace Ingest.Parsers.Primitives;

/// <summary>
/// The operators of the expression language. Integers are exact, and division rounds toward minus infinity.
/// </summary>
internal static class Arithmetic
{
    public const string DivisionByZero = "it divides by zero";

    public static bool IsComparison(BinaryOperator op) =>
        op is >= BinaryOperator.Equal and <= BinaryOperator.GreaterOrEqual;

    public static bool Holds<T>(BinaryOperator op, T left, T right)
        where T : IComparisonOperators<T, T, bool> =>
        op switch
        {
            BinaryOperator.Equal => left == right,
            BinaryOperator.NotEqual => left != right,
            BinaryOperator.Less => left < right,
            BinaryOperator.LessOrEqual => left <= right,
            BinaryOperator.Greater => left > right,
            _ => left >= right,
        };

    /// <summary>False for a division by zero, a negative shift, or a result beyond 128 bits.</summary>
    public static bool TryApply(BinaryOperator op, Int128 left, Int128 right, out Int128 result)
    {
        result = 0;
        switch (op)
        {
            case BinaryOperator.Add:
                result = left + right;
                return ((left ^ result) & (right ^ result)) >= 0;
            case BinaryOperator.Subtract:
                result = left - right;
                return ((left ^ right) & (left ^ result)) >= 0;
            case BinaryOperator.Multiply:
                return Int128.BigMul(left, right, out result) == result >> 127;
            case BinaryOperator.Divide or BinaryOperator.Modulo when !CanDivide(left, right):
            case BinaryOperator.ShiftLeft or BinaryOperator.ShiftRight when right < 0:
                return false;
            case BinaryOperator.Divide:
                result = FloorDivide(left, right);
                return true;
            case BinaryOperator.Modulo:
                result = FloorModulo(left, right);
                return true;
            case BinaryOperator.ShiftLeft:
                result = right < 128 ? left << (int)right : 0;
                return result >> (int)Int128.Min(right, 127) == left;
            case BinaryOperator.ShiftRight:
                result = left >> (int)Int128.Min(right, 127);
                return true;
            case BinaryOperator.BitAnd:
                result = left & right;
                return true;
            case BinaryOperator.BitOr:
                result = left | right;
                return true;
            default:
                result = left ^ right;
                return true;
        }
    }

    public static string ProblemOf(BinaryOperator op, Int128 right) =>
        op switch
        {
            BinaryOperator.Divide or BinaryOperator.Modulo when right == 0 => DivisionByZero,
            BinaryOperator.ShiftLeft or BinaryOperator.ShiftRight when right < 0 => $"it shifts by {right} bits",
            _ => "an integer in its expression grows beyond 128 bits",
        };

    /// <summary>False for a division by zero.</summary>
    public static bool TryApply(BinaryOperator op, double left, double right, out double result)
    {
        var computed = op switch
        {
            BinaryOperator.Add => left + right,
            BinaryOperator.Subtract => left - right,
            BinaryOperator.Multiply => left * right,
            BinaryOperator.Divide => left / right,
            _ => FloorModulo(left, right),
        };
        result = WithPlainNaN(computed);
        return right != 0 || op is not (BinaryOperator.Divide or BinaryOperator.Modulo);
    }

    /// <summary>
    /// The bits of a computed NaN depend on the processor and on how the JIT rewrote the sum, and both decoders must
    /// store the same.
    /// </summary>
    public static double WithPlainNaN(double result) => double.IsNaN(result) ? double.NaN : result;

    public static bool TryTruncate(double number, out Int128 whole)
    {
        whole = (Int128)number;
        return Math.Abs(number) < (double)Int128.MaxValue;
    }

    public static T FloorDivide<T>(T left, T right)
        where T : IBinaryInteger<T>
    {
        var (quotient, remainder) = T.DivRem(left, right);
        return remainder != T.Zero && T.IsNegative(remainder) != T.IsNegative(right) ? quotient - T.One : quotient;
    }

    public static T FloorModulo<T>(T left, T right)
        where T : INumber<T>
    {
        var remainder = left % right;
        return remainder != T.Zero && T.IsNegative(remainder) != T.IsNegative(right) ? remainder + right : remainder;
    }

    private static bool CanDivide(Int128 left, Int128 right) => right != 0 && !(right == -1 && left == Int128.MinValue);
}
