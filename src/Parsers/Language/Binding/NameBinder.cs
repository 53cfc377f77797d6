using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Declarations;
using Ingest.Parsers.Language.Expressions;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language.Binding;

/// <summary>Binds bare names, and the fields and properties of a value of a user type.</summary>
internal sealed class NameBinder(ExpressionBinder binder)
{
    private const string NoItem = "'_' is the item just read, and is known only in 'repeat-until' and 'valid'.";

    private const string NoIndex =
        "'_index' is known only while an item of a repeated field is read. "
        + "To use it inside a type, pass it as a parameter.";

    private static readonly string[] SpecialNames = ["_parent", "_root", "_io", "_sizeof", "_index", "true", "false"];

    private readonly Scope _scope = binder.Scope;

    private TypeInference Inference => _scope.Context.Inference;

    public static IEnumerable<string> FieldNames(UserType type) =>
        type.Fields.Select(field => field.Id).OfType<string>().Concat(StateNames(type));

    public static IEnumerable<string> StateNames(UserType type) =>
        type.State?.Variables.Select(variable => variable.Name) ?? [];

    /// <summary>Binds a name whose value is needed, and warns if that is not yet read.</summary>
    public Expr Bind(NameSyntax syntax)
    {
        var result = Resolve(syntax);
        if (result is Member { Field: var used } && _scope.Field?.Field is { } user && IsReadAfter(used, user))
        {
            const string Remedy = "Use an earlier field or an instance.";
            binder.Warn(syntax, $"'{syntax.Name}' is read after '{user.Name}', so it has no value yet. {Remedy}");
        }

        return result;
    }

    public Expr Resolve(NameSyntax syntax)
    {
        var name = syntax.Name;
        if (name == "_")
        {
            return new CurrentItem(_scope.Item ?? throw binder.Error(syntax, NoItem));
        }

        if (name == "_index")
        {
            return _scope.HasIndex ? new CurrentIndex() : throw binder.Error(syntax, NoIndex);
        }

        return TryBindMember(syntax, new Self(DataType.Of(_scope.Type)), name)
            ?? throw binder.Error(syntax, $"there is no field '{name}' in type '{_scope.Type.Name}'.{Suggest(name)}");
    }

    /// <summary>Null if the target's type has no such field.</summary>
    public Expr? TryBindMember(Syntax at, Expr target, string name)
    {
        var type = target.Type.User;
        switch (name)
        {
            case "_parent":
                return new ParentOf(target, type is null ? DataType.Struct : Inference.ParentOf(type));
            case "_root":
                return new RootOf(target, DataType.Of((type ?? _scope.Type).TopLevel));
            case "_io":
                return new StreamOf(target);
            case "_sizeof":
                return new SizeBinder(binder).BindSizeOfValue(at, target);
        }

        if (type?.Find(name) is not { } field)
        {
            return type is null ? null : new StateBinder(binder).TryBind(at, type, name);
        }

        Inference.EnsureTyped(field, problem => binder.Error(at, problem));
        return new Member(target, field);
    }

    private static bool IsReadAfter(Field used, Field user) =>
        used.Kind == FieldKind.Sequence && user.Kind == FieldKind.Sequence && used.Slot > user.Slot;

    private string Suggest(string name)
    {
        var meant = FindElsewhere(name) ?? Suggestions.Closest(name, [.. FieldNames(_scope.Type), .. SpecialNames]);
        if (meant is not null)
        {
            return $" Did you mean '{meant}'?";
        }

        var looksLikeText = binder.Source.Text == name && (!binder.Source.IsPlain || name.Any(char.IsUpper));
        return looksLikeText
            ? $" If this is text, it needs quotes inside YAML's own: '\"{name}\"'."
            : Suggestions.OrList(name, FieldNames(_scope.Type));
    }

    /// <summary>How to write a field of the parent or the root, or a label of an enum, that has this name.</summary>
    private string? FindElsewhere(string name)
    {
        if (Inference.ParentOf(_scope.Type).User?.Find(name) is not null)
        {
            return $"_parent.{name}";
        }

        var top = _scope.Type.TopLevel;
        if (top.Find(name) is not null || top.State?.Find(name) is not null)
        {
            return $"_root.{name}";
        }

        var labelled = NameLookup.VisibleEnums(_scope.Type).FirstOrDefault(type => type.Labels.Values.Contains(name));
        return labelled is null ? null : $"{labelled}::{name}";
    }
}
