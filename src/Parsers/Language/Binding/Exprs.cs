using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Binding;

/// <summary>Builds the typed expressions that several binders need.</summary>
internal static class Exprs
{
    /// <summary>Joins operands in order with an associative operator, in a balanced tree that stays low.</summary>
    public static Expr Join(BinaryOperator operation, ReadOnlySpan<Expr> operands)
    {
        if (operands is [var only])
        {
            return only;
        }

        var middle = operands.Length / 2;
        var left = Join(operation, operands[..middle]);
        var right = Join(operation, operands[middle..]);
        return new Binary(operation, left, right, operands[0].Type);
    }

    /// <summary>Makes a float of an integer that stands where a float is wanted.</summary>
    public static Expr Widen(Expr value, DataType wanted) =>
        (value, wanted.Kind) switch
        {
            (IntegerLiteral literal, TypeKind.Float) => new FloatLiteral((double)literal.Value),
            ({ Type.Kind: TypeKind.Integer }, TypeKind.Float) => new Cast(value, wanted),
            _ => value,
        };

    public static Call ToInteger(Expr value) => new(Method.ToInteger, value, [], DataType.Integer);

    public static Expr ToBytes(List<Expr> items) =>
        items.All(IsByteLiteral)
            ? new BytesLiteral([.. items.Cast<IntegerLiteral>().Select(item => (byte)item.Value)])
            : new ArrayLiteral(items, DataType.Bytes);

    public static bool IsByteLiteral(Expr value) =>
        value is IntegerLiteral literal && literal.Value >= 0 && literal.Value <= byte.MaxValue;
}
