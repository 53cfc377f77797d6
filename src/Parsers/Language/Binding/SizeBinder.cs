using Ingest.Parsers.Language.Expressions;
using Ingest.Parsers.Language.Keys;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language.Binding;

/// <summary>Turns <c>sizeof</c>, <c>bitsizeof</c> and <c>_sizeof</c> into numbers.</summary>
internal sealed class SizeBinder(ExpressionBinder binder)
{
    private readonly FixedSizes _sizes = binder.Scope.Context.Sizes;

    public Expr BindSizeOfType(SizeOfSyntax syntax)
    {
        var type = binder.Scope.Context.Names.FindValueType(binder.Scope.Type, syntax.Type, binder.Source);
        if (binder.Scope.WantsTypeOnly)
        {
            return ExpressionBinder.Unbound(DataType.Integer);
        }

        var primitive = syntax.Type.IsArray ? null : Primitive.Find(syntax.Type.Simple);
        var bits = type.User is { } user ? _sizes.BitsOf(user) : primitive?.Bits;
        return ToSize(syntax, bits, $"'{syntax.Type}'", syntax.InBits);
    }

    public Expr BindSizeOfValue(Syntax at, Expr value)
    {
        if (binder.Scope.WantsTypeOnly)
        {
            return ExpressionBinder.Unbound(DataType.Integer);
        }

        if (value is Member { Field: { Kind: not FieldKind.ValueInstance } field })
        {
            return ToSize(at, _sizes.BitsOf(field), $"'{field.Name}'");
        }

        if (ArrayHolding(value) is Member { Field: { Repeat: not Repeat.None } repeated })
        {
            return ToSize(at, _sizes.BitsOfItem(repeated), $"an item of '{repeated.Name}'");
        }

        var bits = value.Type.User is { } type ? _sizes.BitsOf(type) : null;
        return ToSize(at, bits, value.Type.ToString());
    }

    private static Expr? ArrayHolding(Expr item) =>
        item switch
        {
            Subscript subscript => subscript.Target,
            Call { Method: Method.First or Method.Last } call => call.Target,
            _ => null,
        };

    private IntegerLiteral ToSize(Syntax at, Int128? bits, string what, bool inBits = false)
    {
        if (bits is not { } known)
        {
            const string Remedy = "Use the field that gives its length, or '_io.pos' and '_io.size'.";
            throw binder.Error(at, $"{what} has no fixed size. {Remedy}");
        }

        return new IntegerLiteral(inBits ? known : (known + 7) / 8);
    }
}
