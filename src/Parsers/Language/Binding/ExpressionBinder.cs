using System.Runtime.CompilerServices;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Expressions;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Binding;

/// <summary>Resolves the names of one expression and checks its types. It stops at the first mistake.</summary>
internal sealed partial class ExpressionBinder(Scope scope, YamlScalar source)
{
    private int _depth;

    private BindingContext Symbols => scope.Context;

    public Expr BindAll() => Bind(new ExpressionParser(source).ParseExpression());

    public Expr Bind(Syntax syntax)
    {
        // The depths of instances whose types depend on each other add up, which only the stack itself can measure.
        if (++_depth > ExpressionParser.MaxDepth || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw Error(syntax, ExpressionParser.TooDeep);
        }

        var result = BindByKind(syntax);
        _depth--;
        return result;
    }

    /// <summary>
    /// Joins operands in their order with an associative operator, in a tree that stays low however many they are.
    /// </summary>
    public static Expr Join(BinaryOperator operation, ReadOnlySpan<Expr> operands) =>
        operands is [var only]
            ? only
            : new Binary(
                operation,
                Join(operation, operands[..(operands.Length / 2)]),
                Join(operation, operands[(operands.Length / 2)..]),
                operands[0].Type
            );

    private Expr BindByKind(Syntax syntax) =>
        syntax switch
        {
            LiteralSyntax literal => literal.Value,
            NameSyntax name => BindName(name),
            LabelSyntax label => BindLabel(label),
            ListSyntax list => BindList(list),
            InterpolationSyntax interpolation => BindInterpolation(interpolation),
            SizeOfSyntax sizeOf => BindSizeOf(sizeOf),
            MemberSyntax member => BindMember(member),
            SubscriptSyntax subscript => BindSubscript(subscript),
            CastSyntax cast => BindCast(cast),
            UnarySyntax unary => BindUnary(unary),
            BinarySyntax binary => BindBinary(binary),
            _ => BindConditional((ConditionalSyntax)syntax),
        };

    /// <summary>Stands for a part that <see cref="Scope.WantsTypeOnly"/> skips.</summary>
    private static CurrentItem Unbound(DataType type) => new(type);

    private static Expr Widen(Expr value, DataType type) =>
        (value, type.Kind) switch
        {
            (IntegerLiteral literal, TypeKind.Float) => new FloatLiteral((double)literal.Value),
            ({ Type.Kind: TypeKind.Integer }, TypeKind.Float) => new Cast(value, type),
            _ => value,
        };

    private Expr Bind(Syntax syntax, DataType wanted, string role)
    {
        var result = Bind(syntax);
        return result.Type == wanted
            ? result
            : throw Error(
                syntax,
                $"{role} must be {wanted}, but this is {result.Type}.{TypeRules.Remedy(result.Type, wanted)}"
            );
    }

    private EnumLiteral BindLabel(LabelSyntax syntax)
    {
        var type = Symbols.Names.FindEnum(scope.Type, syntax.Enum, source);
        var (value, label) = type.Labels.FirstOrDefault(pair => pair.Value == syntax.Label);
        return label is not null
            ? new EnumLiteral(type, value)
            : throw Error(
                syntax,
                $"enum '{type}' has no label '{syntax.Label}'.{Suggestions.OrList(syntax.Label, type.Labels.Values)}"
            );
    }

    private Expr BindList(ListSyntax syntax)
    {
        if (syntax.Items.Count == 0)
        {
            throw Error(syntax, "an empty list has no type. Write '[].as<bytes>' or '[].as<u2[]>'.");
        }

        var items = syntax.Items.Select(Bind).ToList();
        if (
            syntax.Items.All(item =>
                item is LiteralSyntax { Value: IntegerLiteral literal } && literal.Value <= byte.MaxValue
            )
        )
        {
            return ToBytes(items);
        }

        var type = items[0].Type;
        foreach (var (item, written) in items.Zip(syntax.Items))
        {
            type = Combine(type, item.Type, written, "the items of a list");
        }

        return new ArrayLiteral([.. items.Select(item => Widen(item, type))], DataType.ArrayOf(type));
    }

    private Expr BindInterpolation(InterpolationSyntax syntax)
    {
        if (scope.WantsTypeOnly)
        {
            return Unbound(DataType.Text);
        }

        var parts = syntax.Parts.Select(part =>
            Bind(part) switch
            {
                { Type.Kind: TypeKind.Text } text => text,
                { Type.Kind: TypeKind.Integer } integer => new Call(Method.ToText, integer, [], DataType.Text),
                var other => throw Error(
                    part,
                    "an f-string takes text and integers, "
                        + $"but this is {other.Type}.{TypeRules.Remedy(other.Type, DataType.Integer)}"
                ),
            }
        );
        return Join(BinaryOperator.Add, [.. parts.DefaultIfEmpty(new TextLiteral(""))]);
    }

    private Subscript BindSubscript(SubscriptSyntax syntax)
    {
        var target = Bind(syntax.Target);
        var item = target.Type.Kind == TypeKind.Bytes ? DataType.Integer : target.Type.Item;
        return item is null
            ? throw Error(
                syntax,
                "'[]' picks an item of an array or of bytes, "
                    + $"but this is {target.Type}.{TypeRules.Remedy(target.Type, DataType.ArrayOf(DataType.Any))}"
            )
            : new Subscript(target, Bind(syntax.Index, DataType.Integer, "an index"), item);
    }

    private Expr BindUnary(UnarySyntax syntax)
    {
        var operand = syntax.Operator switch
        {
            UnaryOperator.Not => Bind(syntax.Operand, DataType.Boolean, "the operand of 'not'"),
            UnaryOperator.Invert => Bind(syntax.Operand, DataType.Integer, "the operand of '~'"),
            _ => Bind(syntax.Operand),
        };
        return (syntax.Operator, operand) switch
        {
            (UnaryOperator.Negate, IntegerLiteral literal) => new IntegerLiteral(-literal.Value),
            (UnaryOperator.Negate, FloatLiteral literal) => new FloatLiteral(-literal.Value),
            (UnaryOperator.Negate, _) when !operand.Type.IsNumber() => throw Error(
                syntax,
                $"'-' needs a number, but this is {operand.Type}."
            ),
            _ => new Unary(syntax.Operator, operand),
        };
    }

    private Expr BindBinary(BinarySyntax syntax)
    {
        var operation = syntax.Operator;
        if (operation is BinaryOperator.And or BinaryOperator.Or)
        {
            var role = $"each side of '{syntax.Symbol}'";
            return new Binary(
                operation,
                Bind(syntax.Left, DataType.Boolean, role),
                Bind(syntax.Right, DataType.Boolean, role),
                DataType.Boolean
            );
        }

        var (left, right) = (Bind(syntax.Left), Bind(syntax.Right));
        if (operation is >= BinaryOperator.Equal and <= BinaryOperator.GreaterOrEqual)
        {
            return
                TypeRules.CheckComparison(left.Type, right.Type, needsOrder: operation >= BinaryOperator.Less)
                    is { } problem
                ? throw Error(syntax, problem)
                : new Binary(operation, left, right, DataType.Boolean);
        }

        if (
            left is IntegerLiteral first
            && right is IntegerLiteral second
            && Integers.Fold(operation, first.Value, second.Value) is { } folded
        )
        {
            return new IntegerLiteral(folded);
        }

        var type = TypeRules.Combine(left.Type, right.Type);
        var fits = type.Kind switch
        {
            TypeKind.Integer => true,
            TypeKind.Float => operation <= BinaryOperator.Modulo,
            TypeKind.Text => operation == BinaryOperator.Add,
            _ => false,
        };
        var remedy =
            type.Kind == TypeKind.Boolean ? " Join booleans with 'and' or 'or'."
            : TypeRules.Remedy(left.Type, DataType.Integer) is { } toInteger && left.Type.Kind != TypeKind.Text
                ? toInteger
            : TypeRules.Remedy(right.Type, left.Type);
        return fits
            ? new Binary(operation, left, right, type)
            : throw Error(syntax, $"'{syntax.Symbol}' does not apply to {left.Type} and {right.Type}.{remedy}");
    }

    private Conditional BindConditional(ConditionalSyntax syntax)
    {
        var test = Bind(syntax.Test, DataType.Boolean, "the test before '?'");
        var (whenTrue, whenFalse) = (Bind(syntax.WhenTrue), Bind(syntax.WhenFalse));
        var type = Combine(whenTrue.Type, whenFalse.Type, syntax, "both results of '?'");
        return new Conditional(test, Widen(whenTrue, type), Widen(whenFalse, type), type);
    }

    private DataType Combine(DataType first, DataType second, Syntax at, string role) =>
        TypeRules.Combine(first, second) is var type
        && (type != DataType.Any || first == DataType.Any || second == DataType.Any)
            ? type
            : throw Error(
                at,
                $"{role} must have one type, but here are {first} and {second}.{TypeRules.Remedy(second, first)}"
            );

    private void Warn(Syntax at, string message) =>
        Symbols.Problems.Add(source.Source.Warning(source.PositionOf(at.At), message));

    private DiagnosticException Error(Syntax at, string message) => source.FailureAt(at.At, message);
}
