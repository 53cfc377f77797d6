using System.Runtime.CompilerServices;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Compiling.Runtimes;

/// <summary>What compiled code calls for numbers, where IL has no instruction.</summary>
internal static class NumberRuntime
{
    /// <summary>No real size, count or index is as large, and adding it to an address cannot overflow.</summary>
    public const long MaxAmount = 1L << 60;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Select(long condition, long whenTrue, long whenFalse) => condition != 0 ? whenTrue : whenFalse;

    public static double Single(long bits) => BitConverter.Int32BitsToSingle((int)bits);

    public static double Double(long bits) => BitConverter.Int64BitsToDouble(bits);

    public static Int128 Signed(long low) => low;

    public static Int128 Unsigned(ulong low) => low;

    public static Int128 Wide(ulong high, ulong low) => new(high, low);

    public static long Low(Int128 number) => (long)number;

    public static long High(Int128 number) => (long)(number >> 64);

    /// <summary>
    /// The high word of a sum, given the high words of its terms, and the low words of one and of the sum.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long HighOfSum(long left, long right, ulong leftLow, ulong low) =>
        left + right + (low < leftLow ? 1 : 0);

    /// <summary>The same for a difference.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long HighOfDifference(long left, long right, ulong leftLow, ulong low) =>
        left - right - (low > leftLow ? 1 : 0);

    public static long Clamp(Int128 number) => (long)Int128.Clamp(number, -MaxAmount, MaxAmount);

    public static double ToFloat(Int128 number) => (double)number;

    public static bool IsNamed(EnumType type, Int128 number) => type.Labels.ContainsKey(number);

    public static bool TryInteger(BinaryOperator op, Int128 left, Int128 right, out Int128 result) =>
        Arithmetic.TryApply(op, left, right, out result);

    public static bool TryFloat(BinaryOperator op, double left, double right, out double result) =>
        Arithmetic.TryApply(op, left, right, out result);
}
