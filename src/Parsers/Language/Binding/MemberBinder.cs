using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Expressions;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Language.Binding;

/// <summary>Binds what follows a dot: a field, or a property or method of a built-in type.</summary>
internal sealed class MemberBinder(ExpressionBinder binder)
{
    private static readonly Property[] Properties =
    [
        new(TypeKind.Integer, "to_s", Method.ToText, DataType.Text),
        new(TypeKind.Float, "to_i", Method.ToInteger, DataType.Integer),
        new(TypeKind.Boolean, "to_i", Method.ToInteger, DataType.Integer),
        new(TypeKind.Enum, "to_i", Method.ToInteger, DataType.Integer),
        new(TypeKind.Text, "to_i", Method.ToInteger, DataType.Integer),
        new(TypeKind.Text, "length", Method.Length, DataType.Integer),
        new(TypeKind.Text, "reverse", Method.Reverse, DataType.Text),
        new(TypeKind.Bytes, "length", Method.Length, DataType.Integer),
        new(TypeKind.Bytes, "size", Method.Length, DataType.Integer),
        new(TypeKind.Bytes, "first", Method.First, DataType.Integer),
        new(TypeKind.Bytes, "last", Method.Last, DataType.Integer),
        new(TypeKind.Bytes, "min", Method.Min, DataType.Integer),
        new(TypeKind.Bytes, "max", Method.Max, DataType.Integer),
        new(TypeKind.Array, "size", Method.Length, DataType.Integer),
        new(TypeKind.Array, "first", Method.First, Result: null),
        new(TypeKind.Array, "last", Method.Last, Result: null),
        new(TypeKind.Array, "min", Method.Min, Result: null),
        new(TypeKind.Array, "max", Method.Max, Result: null),
        new(TypeKind.Stream, "size", Method.StreamSize, DataType.Integer),
        new(TypeKind.Stream, "pos", Method.StreamPosition, DataType.Integer),
        new(TypeKind.Stream, "eof", Method.StreamIsAtEnd, DataType.Boolean),
    ];

    private static readonly Signature[] Signatures =
    [
        new(TypeKind.Text, "to_i", "to_i(radix)"),
        new(TypeKind.Text, "substring", "substring(from, to)"),
        new(TypeKind.Bytes, "to_s", "to_s(\"encoding\")"),
    ];

    public Expr Bind(MemberSyntax syntax)
    {
        var name = syntax.Name;
        var target = BindTarget(syntax);
        var signature = Array.Find(Signatures, each => each.Target == target.Type.Kind && each.Name == name);
        var isPlainToInteger = syntax is { Name: "to_i", Arguments: null };
        if (signature is not null && !isPlainToInteger)
        {
            return TryBindCall(syntax, target)
                ?? throw binder.Error(syntax, $"'{name}' of {target.Type} is written {signature.Usage}.");
        }

        var result = TryBindProperty(syntax, target) ?? throw binder.Error(syntax, ExplainMissing(target, name));
        if (result is Call { Method: Method.Min or Method.Max } && !result.Type.IsOrdered())
        {
            throw binder.Error(syntax, $"'{name}' needs numbers, text or bytes, but this is {target.Type}.");
        }

        if (syntax.Arguments is not null)
        {
            throw binder.Error(syntax, $"'{name}' takes no arguments. Remove the parentheses.");
        }

        return result;
    }

    /// <summary>A field's size is known before the field is read, so naming a later one gives no warning.</summary>
    private Expr BindTarget(MemberSyntax syntax) =>
        syntax is { Name: "_sizeof", Target: NameSyntax measured }
            ? new NameBinder(binder).Resolve(measured)
            : binder.Bind(syntax.Target);

    private Expr? TryBindProperty(MemberSyntax syntax, Expr target)
    {
        if (target.Type.Kind == TypeKind.User || syntax.Name == "_sizeof")
        {
            return new NameBinder(binder).TryBindMember(syntax, target, syntax.Name);
        }

        var property = Array.Find(Properties, each => each.Target == target.Type.Kind && each.Name == syntax.Name);
        return property is null ? null : new Call(property.Method, target, [], property.Result ?? target.Type.Item!);
    }

    private Expr? TryBindCall(MemberSyntax syntax, Expr target)
    {
        switch (syntax.Name, syntax.Arguments)
        {
            case ("to_i", []):
                return Exprs.ToInteger(target);
            case ("to_i", [var radix]):
                return new Call(Method.ToInteger, target, [BindInteger(radix, "the radix")], DataType.Integer);
            case ("substring", [var from, var to]):
                Expr[] bounds = [BindInteger(from, "'from'"), BindInteger(to, "'to'")];
                return new Call(Method.Substring, target, bounds, DataType.Text);
            case ("to_s", [var encoding]):
                return new DecodeText(target, BindEncoding(encoding));
            default:
                return null;
        }
    }

    private Expr BindInteger(Syntax syntax, string role) =>
        binder.Scope.WantsTypeOnly
            ? ExpressionBinder.Unbound(DataType.Integer)
            : binder.Bind(syntax, DataType.Integer, role);

    private TextEncoding BindEncoding(Syntax syntax)
    {
        if (syntax is not LiteralSyntax { Value: TextLiteral name })
        {
            throw binder.Error(
                syntax,
                "the encoding must be fixed text, such as \"UTF-8\". "
                    + "To choose one, write 'test ? x.to_s(\"A\") : x.to_s(\"B\")'."
            );
        }

        return Encodings.Find(name.Value, binder.Scope, message => binder.Source.ErrorAt(syntax.At, message));
    }

    private static string ExplainMissing(Expr target, string name)
    {
        var type = target.Type;
        if (type.User is { } user)
        {
            var advice = Suggestions.OrList(name, NameBinder.FieldNames(user));
            return $"there is no field '{name}' in type '{user.Name}'.{advice}";
        }

        return type switch
        {
            { Kind: TypeKind.User } when target is ParentOf =>
                "'_parent' has no single type here, as no type or several types of this file contain its child. "
                    + $"Write '_parent.as<type>.{name}', or pass the value as a parameter.",
            { Kind: TypeKind.User or TypeKind.Any } =>
                $"the type of this value depends on the data, so '{name}' is unknown. Write '.as<type>.{name}'.",
            { Item.User: { } item } when item.Find(name) is not null =>
                $"this is {type}. Pick an item first, as in '[0].{name}'.",
            { Kind: TypeKind.Bytes } when name == "_io" =>
                "bytes have no '_io'. Give the field a user type, which may be empty, to make a stream of it.",
            _ => $"there is no method '{name}' of {type}." + Suggestions.OrList(name, MethodNames(type.Kind)),
        };
    }

    private static IEnumerable<string> MethodNames(TypeKind kind)
    {
        var properties = Properties.Where(each => each.Target == kind).Select(each => each.Name);
        return properties.Union(Signatures.Where(each => each.Target == kind).Select(each => each.Name));
    }

    /// <param name="Result">Null for the type of the target's items.</param>
    private sealed record Property(TypeKind Target, string Name, Method Method, DataType? Result);

    /// <summary>A method that takes arguments, and how a call of it is written.</summary>
    private sealed record Signature(TypeKind Target, string Name, string Usage);
}
