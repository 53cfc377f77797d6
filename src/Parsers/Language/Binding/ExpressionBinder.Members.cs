using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Declarations;
using Ingest.Parsers.Language.Expressions;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Binding;

/// <summary>Names, fields and the methods of built-in types.</summary>
internal sealed partial class ExpressionBinder
{
    private static readonly string[] NodeProperties = ["_parent", "_root", "_io", "_sizeof"];

    /// <summary>A null result is the type of an item.</summary>
    private static readonly (TypeKind Target, string Name, Method Method, DataType? Result)[] Properties =
    [
        (TypeKind.Integer, "to_s", Method.ToText, DataType.Text),
        (TypeKind.Float, "to_i", Method.ToInteger, DataType.Integer),
        (TypeKind.Boolean, "to_i", Method.ToInteger, DataType.Integer),
        (TypeKind.Enum, "to_i", Method.ToInteger, DataType.Integer),
        (TypeKind.Text, "to_i", Method.ToInteger, DataType.Integer),
        (TypeKind.Text, "length", Method.Length, DataType.Integer),
        (TypeKind.Text, "reverse", Method.Reverse, DataType.Text),
        (TypeKind.Bytes, "length", Method.Length, DataType.Integer),
        (TypeKind.Bytes, "size", Method.Length, DataType.Integer),
        (TypeKind.Bytes, "first", Method.First, DataType.Integer),
        (TypeKind.Bytes, "last", Method.Last, DataType.Integer),
        (TypeKind.Bytes, "min", Method.Min, DataType.Integer),
        (TypeKind.Bytes, "max", Method.Max, DataType.Integer),
        (TypeKind.Array, "size", Method.Length, DataType.Integer),
        (TypeKind.Array, "first", Method.First, null),
        (TypeKind.Array, "last", Method.Last, null),
        (TypeKind.Array, "min", Method.Min, null),
        (TypeKind.Array, "max", Method.Max, null),
        (TypeKind.Stream, "size", Method.StreamSize, DataType.Integer),
        (TypeKind.Stream, "pos", Method.StreamPosition, DataType.Integer),
        (TypeKind.Stream, "eof", Method.StreamIsAtEnd, DataType.Boolean),
    ];

    private static readonly (TypeKind Target, string Name, string Usage)[] MethodsWithArguments =
    [
        (TypeKind.Text, "to_i", "to_i(radix)"),
        (TypeKind.Text, "substring", "substring(from, to)"),
        (TypeKind.Bytes, "to_s", "to_s(\"encoding\")"),
    ];

    private Expr BindName(NameSyntax syntax, bool needsValue = true)
    {
        var (self, name) = (new Self(DataType.Of(scope.Type)), syntax.Name);
        var result = name switch
        {
            "_" => new CurrentItem(
                scope.Item
                    ?? throw Error(
                        syntax,
                        "'_' is the item just read, and is known only in 'repeat-until' and 'valid'."
                    )
            ),
            "_index" when scope.HasIndex => new CurrentIndex(),
            "_index" => throw Error(
                syntax,
                "'_index' is known only while an item of a repeated field is read. "
                    + "To use it inside a type, pass it as a parameter."
            ),
            _ => TryBindNodeMember(syntax, self, name)
                ?? throw Error(syntax, $"there is no field '{name}' in type '{scope.Type.Name}'.{SuggestName(name)}"),
        };
        if (
            needsValue
            && result is Member { Field: { Kind: FieldKind.Sequence } used }
            && scope.Field?.Field is { Kind: FieldKind.Sequence } user
            && used.Slot > user.Slot
        )
        {
            Warn(
                syntax,
                $"'{name}' is read after '{user.Name}', so it has no value yet. Use an earlier field or an instance."
            );
        }

        return result;
    }

    private string SuggestName(string name)
    {
        var outer = new[] { ("_parent", Symbols.Inference.ParentOf(scope.Type).User), ("_root", scope.Type.TopLevel) };
        var path = outer
            .Where(pair => pair.Item2?.Find(name) is not null)
            .Select(pair => $"{pair.Item1}.{name}")
            .Concat(
                NameLookup
                    .VisibleEnums(scope.Type)
                    .Where(type => type.Labels.Values.Contains(name))
                    .Select(type => $"{type}::{name}")
            )
            .FirstOrDefault();
        var near = path is null
            ? Suggestions.DidYouMean(name, [.. FieldNames(scope.Type), .. NodeProperties, "_index", "true", "false"])
            : $" Did you mean '{path}'?";
        return near != "" ? near
            : source.Text != name || (source.IsPlain && !name.Any(char.IsUpper))
                ? Suggestions.OrList(name, FieldNames(scope.Type))
            : $" If this is text, it needs quotes inside YAML's own: '\"{name}\"'.";
    }

    private static IEnumerable<string> FieldNames(UserType type) =>
        type.Fields.Select(field => field.Id).OfType<string>();

    private Expr? TryBindNodeMember(Syntax at, Expr target, string name)
    {
        var type = target.Type.User;
        switch (name)
        {
            case "_parent":
                return new ParentOf(target, type is null ? DataType.Struct : Symbols.Inference.ParentOf(type));
            case "_root":
                return new RootOf(target, DataType.Of((type ?? scope.Type).TopLevel));
            case "_io":
                return new StreamOf(target);
            case "_sizeof":
                return BindSizeOfValue(at, target);
        }

        if (type?.Find(name) is not { } field)
        {
            return null;
        }

        Symbols.Inference.EnsureTyped(field, problem => Error(at, problem));
        return new Member(target, field);
    }

    private Expr BindMember(MemberSyntax syntax)
    {
        var target = syntax is { Name: "_sizeof", Target: NameSyntax measured }
            ? BindName(measured, needsValue: false)
            : Bind(syntax.Target);
        var (type, name) = (target.Type, syntax.Name);
        var usage = Array.Find(MethodsWithArguments, method => method.Target == type.Kind && method.Name == name).Usage;
        if (usage is not null && (syntax.Arguments is not null || name != "to_i"))
        {
            return BindCall(syntax, target) ?? throw Error(syntax, $"'{name}' of {type} is written {usage}.");
        }

        var property = Array.Find(Properties, property => property.Target == type.Kind && property.Name == name);
        var result =
            type.Kind == TypeKind.User ? TryBindNodeMember(syntax, target, name)
            : name == "_sizeof" ? BindSizeOfValue(syntax, target)
            : property.Name is null ? null
            : new Call(property.Method, target, [], property.Result ?? type.Item!);
        return result switch
        {
            null => throw Error(syntax, ExplainMissingMember(target, name)),
            Call { Method: Method.Min or Method.Max } when !result.Type.IsOrdered() => throw Error(
                syntax,
                $"'{name}' needs numbers, text or bytes, but this is {type}."
            ),
            _ when syntax.Arguments is not null => throw Error(
                syntax,
                $"'{name}' takes no arguments. Remove the parentheses."
            ),
            _ => result,
        };
    }

    private Expr? BindCall(MemberSyntax syntax, Expr target) =>
        (syntax.Name, syntax.Arguments) switch
        {
            ("to_i", []) => new Call(Method.ToInteger, target, [], DataType.Integer),
            ("to_i", [var radix]) => new Call(
                Method.ToInteger,
                target,
                [BindArgument(radix, "the radix")],
                DataType.Integer
            ),
            ("substring", [var from, var to]) => new Call(
                Method.Substring,
                target,
                [BindArgument(from, "'from'"), BindArgument(to, "'to'")],
                DataType.Text
            ),
            ("to_s", [LiteralSyntax { Value: TextLiteral name } written]) => new DecodeText(
                target,
                Encodings.Find(name.Value, scope, message =>
                    source.Source.Error(source.PositionOf(written.At), message)
                )
            ),
            ("to_s", [var other]) => throw Error(
                other,
                "the encoding must be fixed text, such as \"UTF-8\". "
                    + "To choose one, write 'test ? x.to_s(\"A\") : x.to_s(\"B\")'."
            ),
            _ => null,
        };

    private Expr BindArgument(Syntax syntax, string role) =>
        scope.WantsTypeOnly ? Unbound(DataType.Integer) : Bind(syntax, DataType.Integer, role);

    private static string ExplainMissingMember(Expr target, string name)
    {
        var type = target.Type;
        var methods = Properties
            .Where(property => property.Target == type.Kind)
            .Select(property => property.Name)
            .Union(MethodsWithArguments.Where(method => method.Target == type.Kind).Select(method => method.Name));
        return type switch
        {
            { User: { } user } =>
                $"there is no field '{name}' in type '{user.Name}'.{Suggestions.OrList(name, FieldNames(user))}",
            { Kind: TypeKind.User } when target is ParentOf =>
                $"'_parent' has no single type here, as no type or several types of this file contain its child. "
                    + $"Write '_parent.as<type>.{name}', or pass the value as a parameter.",
            { Kind: TypeKind.User or TypeKind.Any } =>
                $"the type of this value depends on the data, so '{name}' is unknown. Write '.as<type>.{name}'.",
            { Item.User: { } item } when item.Find(name) is not null =>
                $"this is {type}. Pick an item first, as in '[0].{name}'.",
            { Kind: TypeKind.Bytes } when name == "_io" =>
                "bytes have no '_io'. Give the field a user type, which may be empty, to make a stream of it.",
            _ => $"there is no method '{name}' of {type}.{Suggestions.OrList(name, methods)}",
        };
    }
}
