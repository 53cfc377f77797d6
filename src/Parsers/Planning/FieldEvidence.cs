using System.Text;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Planning;

/// <summary>Estimates, in bits, how unlikely it is that other bytes pass one field's checks.</summary>
internal static class FieldEvidence
{
    /// <summary>
    /// Real data is full of small numbers, so a range says less than its share of all values suggests.
    /// </summary>
    private const int MaxRangeBits = 8;

    /// <summary>
    /// What a field with <c>-usual</c> rules counts for. They are mostly expressions, which cannot be weighed.
    /// </summary>
    public const int UsualBits = 8;

    /// <summary>The only bytes that a field can hold, if its <c>contents</c> or <c>valid</c> says so.</summary>
    public static byte[]? ConstantOf(Field field) =>
        field.Contents ?? (field.Validations is [var only] ? ConstantOf(field, only.Test) : null);

    /// <summary>All the bytes that a field can hold, if the layout lists them; else none.</summary>
    public static List<byte[]> ChoicesOf(Field field)
    {
        static IEnumerable<Expr> Tests(Expr test) =>
            test is Binary { Operator: BinaryOperator.Or } either
                ? Tests(either.Left).Concat(Tests(either.Right))
                : [test];

        var choices = field.Validations is [var only]
            ? Tests(only.Test).Select(test => ConstantOf(field, test)).ToList()
            : [field.Contents];
        return choices.Contains(null) ? [] : [.. choices.OfType<byte[]>()];
    }

    private static byte[]? ConstantOf(Field field, Expr rule)
    {
        if (rule is not Binary { Operator: BinaryOperator.Equal, Left: CurrentItem } test)
        {
            return null;
        }

        var window = field.Reading.SharedWindow();
        var isWhole = window is { Process: null, Terminator: null, PadRight: null };
        switch (field.Reading, test.Right)
        {
            case (IntegerReading { Endian: { } order } integer, var right)
                when StaticSizes.Constant(right) is { } number:
                var bytes = Enumerable.Range(0, integer.Bytes).Select(index => (byte)(number >> (8 * index)));
                return [.. order == Endian.Little ? bytes : bytes.Reverse()];
            case (BytesReading, BytesLiteral literal) when isWhole:
                return literal.Value;
            case (TextReading { Encoding.Name: "ASCII" or "UTF-8" }, TextLiteral literal) when isWhole:
                return Encoding.UTF8.GetBytes(literal.Value);
            default:
                return null;
        }
    }

    public static int WeightOf(byte[] constant) => constant.Sum(value => value == 0 ? 2 : 8);

    public static int WeightOfValid(Field field)
    {
        if (field.Validations.Count == 0 || field.Reading is not (IntegerReading or BitsReading))
        {
            return field.Validations.Count;
        }

        var range = IntegerRanges.Of(field.Reading);
        var refused = field.Validations.Sum(validation => 1 - ShareOf(validation.Test, range));
        var isRange = field.Validations.Any(validation =>
            validation.Test is Binary { Operator: BinaryOperator.LessOrEqual or BinaryOperator.GreaterOrEqual }
        );
        return (int)Math.Clamp(-Math.Log2(Math.Max(1 - refused, 1e-9)), 1, isRange ? MaxRangeBits : 2 * MaxRangeBits);
    }

    /// <summary>The share of a field's values that pass a test.</summary>
    private static double ShareOf(Expr test, IntegerRange range)
    {
        var min = (double)range.Min;
        var max = (double)range.Max;
        var valueCount = (double)(range.Max - range.Min) + 1;
        var bound = test is Binary { Left: CurrentItem } comparison ? StaticSizes.Constant(comparison.Right) : null;
        var share = test switch
        {
            Binary { Operator: BinaryOperator.Or } either => ShareOf(either.Left, range) + ShareOf(either.Right, range),
            Binary { Operator: BinaryOperator.Equal, Left: CurrentItem } => 1 / valueCount,
            Binary { Operator: BinaryOperator.LessOrEqual } when bound is { } most => Share(min, (double)most),
            Binary { Operator: BinaryOperator.GreaterOrEqual } when bound is { } least => Share((double)least, max),
            Call { Method: Method.IsNamed, Target.Type.Enum: { } labels } => labels.Labels.Count / valueCount,
            _ => 0.5,
        };
        return Math.Clamp(share, 0, 1);

        double Share(double from, double to) => (to - from + 1) / valueCount;
    }
}
