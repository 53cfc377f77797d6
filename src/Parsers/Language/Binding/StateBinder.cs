using Ingest.Parsers.Language.Expressions;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language.Binding;

/// <summary>Binds the uses of state in an expression: <c>_root.clock</c>, and <c>_root.resolution[id]</c>.</summary>
internal sealed class StateBinder(ExpressionBinder binder)
{
    private UserType Top => binder.Scope.Type.TopLevel;

    /// <summary>Null if the type has no state of this name.</summary>
    public Expr? TryBind(Syntax at, UserType type, string name)
    {
        if (type.State?.Find(name) is not { } variable)
        {
            return null;
        }

        if (type != Top)
        {
            throw binder.Error(at, $"'{name}' is state of the layout '{type.Name}', and is known only inside it.");
        }

        return variable.IsMap
            ? throw binder.Error(at, $"the state '{name}' is a map, so it is read by key, as in '_root.{name}[id]'.")
            : new StateRead(variable, Key: null);
    }

    /// <summary>Null if the subscript is not one of a map.</summary>
    public Expr? TryBindEntry(SubscriptSyntax syntax)
    {
        if (VariableNamedBy(syntax.Target) is not { IsMap: true } map)
        {
            return null;
        }

        return new StateRead(map, binder.Bind(syntax.Index, DataType.Integer, "a key"));
    }

    private StateVariable? VariableNamedBy(Syntax syntax) =>
        syntax switch
        {
            NameSyntax name when binder.Scope.Type == Top => Top.State?.Find(name.Name),
            MemberSyntax member when Top.State?.Find(member.Name) is { } found && IsTop(member.Target) => found,
            _ => null,
        };

    private bool IsTop(Syntax syntax) => binder.Bind(syntax).Type.User == Top;
}
