using Ingest.Parsers.Language.Expressions;
using Ingest.Parsers.Language.Keys;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Binding;

/// <summary>The expressions that name a type: casts and sizes.</summary>
internal sealed partial class ExpressionBinder
{
    private static Expr ToBytes(List<Expr> items) =>
        items.All(item => item is IntegerLiteral literal && literal.Value >= 0 && literal.Value <= byte.MaxValue)
            ? new BytesLiteral([.. items.Select(item => (byte)((IntegerLiteral)item).Value)])
            : new ArrayLiteral(items, DataType.Bytes);

    private Expr BindCast(CastSyntax syntax)
    {
        var type = Symbols.Names.FindValueType(scope.Type, syntax.Type, source);
        if (scope.WantsTypeOnly)
        {
            return Unbound(type);
        }

        if (syntax.Operand is ListSyntax list && type.Kind is TypeKind.Bytes or TypeKind.Array)
        {
            return type.Item is { } itemType
                ? new ArrayLiteral([.. list.Items.Select(item => Convert(item, Bind(item), itemType))], type)
                : ToBytes([.. list.Items.Select(item => Bind(item, DataType.Integer, "a byte"))]);
        }

        return Convert(syntax, Bind(syntax.Operand), type);
    }

    private Expr Convert(Syntax at, Expr value, DataType type)
    {
        switch (value.Type.Kind, type.Kind)
        {
            case var _ when value.Type == type:
                return value;
            case (TypeKind.Integer, TypeKind.Float):
                return Widen(value, type);
            case (TypeKind.Float or TypeKind.Boolean or TypeKind.Enum, TypeKind.Integer):
                return new Call(Method.ToInteger, value, [], type);
            case (TypeKind.Integer, TypeKind.Boolean):
                return new Binary(BinaryOperator.NotEqual, value, new IntegerLiteral(0), type);
            case
            (TypeKind.Any, _)
            or
            (_, TypeKind.Any)
            or
            (TypeKind.User, TypeKind.User)
            or (TypeKind.Array, TypeKind.Array):
                return new Cast(value, type);
            default:
                // Kaitai's compiler lets any cast through, and a published layout may have one in a branch that is
                // never taken.
                Warn(
                    at,
                    $"{value.Type} cannot become {type}, so this cast has no value.{TypeRules.Remedy(value.Type, type)}"
                );
                return new Cast(new Cast(value, DataType.Any), type);
        }
    }

    private Expr BindSizeOf(SizeOfSyntax syntax)
    {
        var type = Symbols.Names.FindValueType(scope.Type, syntax.Type, source);
        if (scope.WantsTypeOnly)
        {
            return Unbound(DataType.Integer);
        }

        var bits =
            type.User is { } user ? Symbols.Sizes.BitsOf(user)
            : syntax.Type.IsArray ? null
            : Primitive.Find(syntax.Type.Simple)?.Bits;
        return ToSize(syntax, bits, $"'{syntax.Type}'", syntax.InBits);
    }

    private Expr BindSizeOfValue(Syntax at, Expr value) =>
        value switch
        {
            _ when scope.WantsTypeOnly => Unbound(DataType.Integer),
            Member { Field: { Kind: not FieldKind.ValueInstance } field } => ToSize(
                at,
                Symbols.Sizes.BitsOf(field),
                $"'{field.Name}'"
            ),
            Subscript { Target: Member { Field: { Repeat: not Repeat.None } field } } => ToSize(
                at,
                Symbols.Sizes.BitsOfItem(field),
                $"an item of '{field.Name}'"
            ),
            Call { Method: Method.First or Method.Last, Target: Member { Field: { Repeat: not Repeat.None } field } } =>
                ToSize(at, Symbols.Sizes.BitsOfItem(field), $"an item of '{field.Name}'"),
            _ => ToSize(at, value.Type.User is { } type ? Symbols.Sizes.BitsOf(type) : null, value.Type.ToString()),
        };

    private IntegerLiteral ToSize(Syntax at, Int128? bits, string what, bool inBits = false) =>
        bits is { } known
            ? new IntegerLiteral(inBits ? known : (known + 7) / 8)
            : throw Error(
                at,
                $"{what} has no fixed size. Use the field that gives its length, or '_io.pos' and '_io.size'."
            );
}
