using Ingest.Parsers.Language.Expressions;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Binding;

/// <summary>Binds the operators, with <c>[]</c> and <c>?:</c> among them.</summary>
internal sealed class OperatorBinder(ExpressionBinder binder)
{
    public Subscript BindSubscript(SubscriptSyntax syntax)
    {
        var target = binder.Bind(syntax.Target);
        var item = target.Type.Kind == TypeKind.Bytes ? DataType.Integer : target.Type.Item;
        if (item is null)
        {
            var found = TypeRules.ButThisIs(target.Type, DataType.ArrayOf(DataType.Any));
            throw binder.Error(syntax, $"'[]' picks an item of an array or of bytes, {found}");
        }

        return new Subscript(target, binder.Bind(syntax.Index, DataType.Integer, "an index"), item);
    }

    public Expr BindUnary(UnarySyntax syntax)
    {
        if (syntax.Operator == UnaryOperator.Not)
        {
            return new Unary(syntax.Operator, binder.Bind(syntax.Operand, DataType.Boolean, "the operand of 'not'"));
        }

        if (syntax.Operator == UnaryOperator.Invert)
        {
            return new Unary(syntax.Operator, binder.Bind(syntax.Operand, DataType.Integer, "the operand of '~'"));
        }

        var operand = binder.Bind(syntax.Operand);
        return operand switch
        {
            IntegerLiteral literal => new IntegerLiteral(-literal.Value),
            FloatLiteral literal => new FloatLiteral(-literal.Value),
            _ when operand.Type.IsNumber() => new Unary(syntax.Operator, operand),
            _ => throw binder.Error(syntax, $"'-' needs a number, but this is {operand.Type}."),
        };
    }

    public Expr BindBinary(BinarySyntax syntax) =>
        syntax.Operator switch
        {
            BinaryOperator.And or BinaryOperator.Or => BindLogical(syntax),
            >= BinaryOperator.Equal and <= BinaryOperator.GreaterOrEqual => BindComparison(syntax),
            _ => BindArithmetic(syntax),
        };

    public Conditional BindConditional(ConditionalSyntax syntax)
    {
        var test = binder.Bind(syntax.Test, DataType.Boolean, "the test before '?'");
        var whenTrue = binder.Bind(syntax.WhenTrue);
        var whenFalse = binder.Bind(syntax.WhenFalse);
        var type = binder.CommonType(whenTrue.Type, whenFalse.Type, syntax, "both results of '?'");
        return new Conditional(test, Exprs.Widen(whenTrue, type), Exprs.Widen(whenFalse, type), type);
    }

    private Binary BindLogical(BinarySyntax syntax)
    {
        var role = $"each side of '{syntax.Symbol}'";
        var left = binder.Bind(syntax.Left, DataType.Boolean, role);
        var right = binder.Bind(syntax.Right, DataType.Boolean, role);
        return new Binary(syntax.Operator, left, right, DataType.Boolean);
    }

    private Binary BindComparison(BinarySyntax syntax)
    {
        var left = binder.Bind(syntax.Left);
        var right = binder.Bind(syntax.Right);
        var needsOrder = syntax.Operator is not (BinaryOperator.Equal or BinaryOperator.NotEqual);
        if (TypeRules.CheckComparison(left.Type, right.Type, needsOrder) is { } problem)
        {
            throw binder.Error(syntax, problem);
        }

        return new Binary(syntax.Operator, left, right, DataType.Boolean);
    }

    private Expr BindArithmetic(BinarySyntax syntax)
    {
        var left = binder.Bind(syntax.Left);
        var right = binder.Bind(syntax.Right);
        if (Fold(syntax.Operator, left, right) is { } folded)
        {
            return new IntegerLiteral(folded);
        }

        var type = TypeRules.Combine(left.Type, right.Type);
        var applies = type.Kind switch
        {
            TypeKind.Integer => true,
            TypeKind.Float => syntax.Operator <= BinaryOperator.Modulo,
            TypeKind.Text => syntax.Operator == BinaryOperator.Add,
            _ => false,
        };
        if (!applies)
        {
            var remedy = RemedyForOperands(left.Type, right.Type);
            throw binder.Error(syntax, $"'{syntax.Symbol}' does not apply to {left.Type} and {right.Type}.{remedy}");
        }

        return new Binary(syntax.Operator, left, right, type);
    }

    private static string? RemedyForOperands(DataType left, DataType right)
    {
        if (left == DataType.Boolean && right == DataType.Boolean)
        {
            return " Join booleans with 'and' or 'or'.";
        }

        var toInteger = left.Kind == TypeKind.Text ? null : TypeRules.Remedy(left, DataType.Integer);
        return toInteger ?? TypeRules.Remedy(right, left);
    }

    /// <summary>
    /// Works out what needs no rule for rounding or overflow, so that <c>size: 4 * 8</c> is a fixed size.
    /// </summary>
    private static Int128? Fold(BinaryOperator operation, Expr first, Expr second)
    {
        if (first is not IntegerLiteral { Value: var left } || second is not IntegerLiteral { Value: var right })
        {
            return null;
        }

        var mayOverflow = Int128.Max(Int128.Abs(left), Int128.Abs(right)) > long.MaxValue;
        var dependsOnSigns = operation > BinaryOperator.Multiply && (left < 0 || right < 0);
        if (mayOverflow || dependsOnSigns)
        {
            return null;
        }

        Int128? result = operation switch
        {
            BinaryOperator.Add => left + right,
            BinaryOperator.Subtract => left - right,
            BinaryOperator.Multiply => left * right,
            BinaryOperator.Divide when right != 0 => left / right,
            BinaryOperator.Modulo when right != 0 => left % right,
            BinaryOperator.ShiftLeft when right < 64 => left << (int)right,
            BinaryOperator.ShiftRight when right < 64 => left >> (int)right,
            BinaryOperator.BitAnd => left & right,
            BinaryOperator.BitOr => left | right,
            BinaryOperator.BitXor => left ^ right,
            _ => null,
        };
        return result >= long.MinValue && result <= ulong.MaxValue ? result : null;
    }
}
