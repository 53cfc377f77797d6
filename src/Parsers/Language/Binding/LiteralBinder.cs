using Ingest.Parsers.Language.Declarations;
using Ingest.Parsers.Language.Expressions;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Binding;

/// <summary>Binds the literals that have parts to look up or check: enum labels, lists and f-strings.</summary>
internal sealed class LiteralBinder(ExpressionBinder binder)
{
    public EnumLiteral BindLabel(LabelSyntax syntax)
    {
        var type = binder.Scope.Context.Names.FindEnum(binder.Scope.Type, syntax.Enum, binder.Source);
        var value = NameLookup.FindLabel(type, syntax.Label, problem => binder.Error(syntax, problem));
        return new EnumLiteral(type, value);
    }

    public Expr BindList(ListSyntax syntax)
    {
        if (syntax.Items.Count == 0)
        {
            throw binder.Error(syntax, "an empty list has no type. Write '[].as<bytes>' or '[].as<u2[]>'.");
        }

        var items = syntax.Items.Select(binder.Bind).ToList();
        if (syntax.Items.All(item => item is LiteralSyntax literal && Exprs.IsByteLiteral(literal.Value)))
        {
            return Exprs.ToBytes(items);
        }

        var type = items[0].Type;
        foreach (var (item, written) in items.Zip(syntax.Items))
        {
            type = binder.CommonType(type, item.Type, written, "the items of a list");
        }

        return new ArrayLiteral([.. items.Select(item => Exprs.Widen(item, type))], DataType.ArrayOf(type));
    }

    public Expr BindInterpolation(InterpolationSyntax syntax)
    {
        if (binder.Scope.WantsTypeOnly)
        {
            return ExpressionBinder.Unbound(DataType.Text);
        }

        var parts = syntax.Parts.Select(BindAsText).DefaultIfEmpty(new TextLiteral(""));
        return Exprs.Join(BinaryOperator.Add, [.. parts]);
    }

    private Expr BindAsText(Syntax part)
    {
        var value = binder.Bind(part);
        if (value.Type.Kind is not (TypeKind.Text or TypeKind.Integer))
        {
            var found = TypeRules.ButThisIs(value.Type, DataType.Integer);
            throw binder.Error(part, $"an f-string takes text and integers, {found}");
        }

        return value.Type.Kind == TypeKind.Text ? value : new Call(Method.ToText, value, [], DataType.Text);
    }
}
