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

    public void Bind(TypeDeclaration declaration)
    {
        var scope = new Scope(context, declaration.Type);
        if (declaration.Keys["to-string"] is { } text)
        {
            _problems.Try(() => scope.Bind(text, DataType.Text, "to-string"));
        }

        if ((declaration.Keys["meta"] as YamlMap)?["endian"] is YamlMap choice)
        {
            var (written, entries) = MetaReader.ReadSwitch(choice);
            var on = scope.Bind(written);
            var cases = _problems.TryEach(entries, entry => BindEndianCase(scope, entry, on.Type));
            declaration.Type.EndianSwitch = new EndianSwitch(on, cases);
        }
    }

    public void Bind(FieldDeclaration declaration)
    {
        var field = declaration.Field;
        var scope = new Scope(context, field.Owner) { Field = declaration };
        field.If = BindKey(scope, "if", DataType.Boolean);
        if (field.Kind == FieldKind.ValueInstance)
        {
            field.Value = BindValue(scope, declaration);
        }
        else if (field.Kind != FieldKind.Parameter)
        {
            BindRead(scope, declaration);
        }

        if (declaration.IsUnreadable)
        {
            field.If = new BooleanLiteral(false);
        }
    }

    private static EndianCase BindEndianCase(Scope scope, YamlEntry entry, DataType chooser)
    {
        var value = MetaReader.IsDefaultCase(entry.Key) ? null : scope.BindComparand(entry.Key, chooser);
        return new EndianCase(value, entry.Value.ToEndian());
    }

    private void BindRead(Scope scope, FieldDeclaration declaration)
    {
        var field = declaration.Field;
        var keys = declaration.Keys;
        var inItem = scope with { HasIndex = field.Repeat != Repeat.None };
        var afterItem = inItem with { Item = declaration.ItemType };
        field.Pos = BindKey(scope, "pos", DataType.Integer);
        field.Io = BindKey(scope, "io", DataType.Stream);
        field.RepeatExpr = BindKey(scope, "repeat-expr", DataType.Integer)
            ?? BindKey(afterItem, "repeat-until", DataType.Boolean);
        field.Reading = _problems.Try(new ReadingBinder(declaration, inItem, expansion).Bind);
        field.Validations = keys["valid"] is { } valid ? new ValidationBinder(afterItem).Bind(valid) : [];
        field.Usual = keys["-usual"] is { } usual ? new ValidationBinder(afterItem).Bind(usual) : [];
        field.EndMark = keys["-end-mark"]?.ToOneOrMany().Select(item => item.ToByte()).ToArray();
    }

    private Expr BindValue(Scope scope, FieldDeclaration declaration)
    {
        var written = declaration.Keys["value"]!;
        context.Inference.EnsureTyped(declaration.Field, written.Failure);
        var value = scope.Bind(written);
        if (declaration.Enum is not { } labels)
        {
            return value;
        }

        if (value.Type.Kind is not (TypeKind.Integer or TypeKind.Boolean or TypeKind.Enum))
        {
            var remedy = TypeRules.Remedy(value.Type, DataType.Integer);
            throw declaration.Keys["enum"]!.Failure($"an enum names integers, but this value is {value.Type}.{remedy}");
        }

        return new EnumCast(value.Type.Kind == TypeKind.Integer ? value : Exprs.ToInteger(value), labels);
    }

    private Expr? BindKey(Scope scope, string key, DataType wanted) =>
        scope.Field!.Keys[key] is { } node ? _problems.Try(() => scope.Bind(node, wanted, key)) : null;
}
