using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Binding;
using Ingest.Parsers.Language.Declarations;
using Ingest.Parsers.Language.Keys;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Passes;

/// <summary>The fourth pass: binds and checks every expression, and says how each field is read.</summary>
internal sealed class FieldBinder(BindingContext context, Expansion expansion)
{
    private readonly Problems _problems = context.Problems;

    /// <summary>Binds one side of <c>==</c>, or of an order comparison, against the type of the other.</summary>
    public static Expr BindComparand(Scope scope, YamlNode node, DataType other, bool needsOrder = false)
    {
        var value = scope.Bind(node);
        return TypeRules.CheckComparison(other, value.Type, needsOrder) is { } problem
            ? throw node.Failure(problem)
            : value;
    }

    public void Bind(TypeDeclaration declaration)
    {
        var scope = new Scope(context, declaration.Type);
        _problems.Try(() =>
            declaration.Keys["to-string"] is { } text ? scope.Bind(text, DataType.Text, "to-string") : null
        );
        if ((declaration.Keys["meta"] as YamlMap)?["endian"] is YamlMap choice)
        {
            var (written, cases) = MetaReader.ReadSwitch(choice);
            var on = scope.Bind(written);
            declaration.Type.EndianSwitch = new EndianSwitch(
                on,
                [.. cases.Select(entry => _problems.Try(() => BindCase(entry))).OfType<EndianCase>()]
            );

            EndianCase BindCase(YamlEntry entry) =>
                new(
                    MetaReader.IsDefaultCase(entry.Key) ? null : BindComparand(scope, entry.Key, on.Type),
                    entry.Value.ToEndian()
                );
        }
    }

    public void Bind(FieldDeclaration declaration)
    {
        var (field, keys) = (declaration.Field, declaration.Keys);
        var scope = new Scope(context, field.Owner) { Field = declaration };
        field.If = BindKey(scope, "if", DataType.Boolean);
        if (field.Kind == FieldKind.ValueInstance)
        {
            field.Value = BindValue(scope, declaration);
        }
        else if (field.Kind != FieldKind.Parameter)
        {
            var itemScope = scope with { HasIndex = field.Repeat != Repeat.None };
            var afterItem = itemScope with { Item = declaration.ItemType };
            field.Pos = BindKey(scope, "pos", DataType.Integer);
            field.Io = BindKey(scope, "io", DataType.Stream);
            field.RepeatExpr = BindKey(scope, "repeat-expr", DataType.Integer)
                ?? BindKey(afterItem, "repeat-until", DataType.Boolean);
            field.Reading = _problems.Try(new ReadingBinder(declaration, itemScope, expansion).Bind);
            field.Validations = keys["valid"] is { } valid ? new ValidationBinder(afterItem).Bind(valid) : [];
            field.Usual = keys["-usual"] is { } usual ? new ValidationBinder(afterItem).Bind(usual) : [];
            field.EndMark = keys["-end-mark"]?.ToOneOrMany().Select(item => item.ToByte()).ToArray();
        }

        field.If = declaration.IsUnreadable ? new BooleanLiteral(false) : field.If;
    }

    private Expr BindValue(Scope scope, FieldDeclaration declaration)
    {
        var written = declaration.Keys["value"]!;
        context.Inference.EnsureTyped(declaration.Field, written.Failure);
        var value = scope.Bind(written);
        return (declaration.Enum, value.Type.Kind) switch
        {
            (null, _) => value,
            ({ } labels, TypeKind.Integer) => new EnumCast(value, labels),
            ({ } labels, TypeKind.Boolean or TypeKind.Enum) => new EnumCast(
                new Call(Method.ToInteger, value, [], DataType.Integer),
                labels
            ),
            _ => throw declaration.Keys["enum"]!.Failure(
                "an enum names integers, but this value is "
                    + $"{value.Type}.{TypeRules.Remedy(value.Type, DataType.Integer)}"
            ),
        };
    }

    private Expr? BindKey(Scope scope, string key, DataType wanted) =>
        scope.Field!.Keys[key] is { } node ? _problems.Try(() => scope.Bind(node, wanted, key)) : null;
}
