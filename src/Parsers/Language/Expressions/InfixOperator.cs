using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Expressions;

/// <summary>An operator that stands between two values. One of a higher level binds tighter.</summary>
internal sealed record InfixOperator(string Symbol, BinaryOperator Operator, int Level)
{
    /// <summary>The level of the prefix <c>not</c>.</summary>
    public const int NotLevel = 2;

    private const int ComparisonLevel = 3;

    /// <summary>A symbol comes before those that it starts with.</summary>
    public static readonly InfixOperator[] All =
    [
        new("or", BinaryOperator.Or, 0),
        new("and", BinaryOperator.And, 1),
        new("<<", BinaryOperator.ShiftLeft, 7),
        new(">>", BinaryOperator.ShiftRight, 7),
        new("==", BinaryOperator.Equal, ComparisonLevel),
        new("!=", BinaryOperator.NotEqual, ComparisonLevel),
        new("<=", BinaryOperator.LessOrEqual, ComparisonLevel),
        new(">=", BinaryOperator.GreaterOrEqual, ComparisonLevel),
        new("<", BinaryOperator.Less, ComparisonLevel),
        new(">", BinaryOperator.Greater, ComparisonLevel),
        new("|", BinaryOperator.BitOr, 4),
        new("^", BinaryOperator.BitXor, 5),
        new("&", BinaryOperator.BitAnd, 6),
        new("+", BinaryOperator.Add, 8),
        new("-", BinaryOperator.Subtract, 8),
        new("*", BinaryOperator.Multiply, 9),
        new("/", BinaryOperator.Divide, 9),
        new("%", BinaryOperator.Modulo, 9),
    ];

    public bool IsComparison => Level == ComparisonLevel;
}
