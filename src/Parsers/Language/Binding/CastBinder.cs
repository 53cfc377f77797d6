using Ingest.Parsers.Language.Expressions;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Binding;

/// <summary>Binds <c>.as&lt;T&gt;</c>.</summary>
internal sealed class CastBinder(ExpressionBinder binder)
{
    public Expr Bind(CastSyntax syntax)
    {
        var type = binder.Scope.Context.Names.FindValueType(binder.Scope.Type, syntax.Type, binder.Source);
        if (binder.Scope.WantsTypeOnly)
        {
            return ExpressionBinder.Unbound(type);
        }

        if (syntax.Operand is ListSyntax list && type.Kind is TypeKind.Bytes or TypeKind.Array)
        {
            return type.Item is { } itemType
                ? new ArrayLiteral([.. list.Items.Select(item => Convert(item, binder.Bind(item), itemType))], type)
                : Exprs.ToBytes([.. list.Items.Select(item => binder.Bind(item, DataType.Integer, "a byte"))]);
        }

        return Convert(syntax, binder.Bind(syntax.Operand), type);
    }

    private Expr Convert(Syntax at, Expr value, DataType type)
    {
        if (value.Type == type)
        {
            return value;
        }

        return (value.Type.Kind, type.Kind) switch
        {
            (TypeKind.Integer, TypeKind.Float) => Exprs.Widen(value, type),
            (TypeKind.Float or TypeKind.Boolean or TypeKind.Enum, TypeKind.Integer) => Exprs.ToInteger(value),
            (TypeKind.Integer, TypeKind.Boolean) => IsNotZero(value),
            (TypeKind.Any, _) or (_, TypeKind.Any) => new Cast(value, type),
            (TypeKind.User, TypeKind.User) or (TypeKind.Array, TypeKind.Array) => new Cast(value, type),
            _ => ConvertUnrelated(at, value, type),
        };
    }

    private static Binary IsNotZero(Expr value) =>
        new(BinaryOperator.NotEqual, value, new IntegerLiteral(0), DataType.Boolean);

    /// <summary>
    /// Only warns: Kaitai's compiler lets any cast through, and a published layout may have one that is never reached.
    /// </summary>
    private Cast ConvertUnrelated(Syntax at, Expr value, DataType type)
    {
        var remedy = TypeRules.Remedy(value.Type, type);
        binder.Warn(at, $"{value.Type} cannot become {type}, so this cast has no value.{remedy}");
        return new Cast(new Cast(value, DataType.Any), type);
    }
}
