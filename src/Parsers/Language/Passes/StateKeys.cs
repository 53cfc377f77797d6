using Ingest.Parsers.Analysis;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Binding;
using Ingest.Parsers.Language.Declarations;
using Ingest.Parsers.Language.Expressions;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Passes;

/// <summary>Binds <c>-state</c>, <c>-keep-after-damage</c> and <c>-set</c>.</summary>
internal sealed class StateKeys(BindingContext context)
{
    private static readonly TypeKind[] Kinds =
    [
        TypeKind.Integer,
        TypeKind.Enum,
        TypeKind.Boolean,
        TypeKind.Float,
        TypeKind.Text,
        TypeKind.Bytes,
    ];

    private readonly Problems _problems = context.Problems;

    public void Bind(TypeDeclaration declaration)
    {
        var type = declaration.Type;
        var scope = new Scope(context, type);
        if (type.State is { } state)
        {
            var firstValues = _problems.TryEach(state.Variables, variable => BindFirstValue(scope, variable));

            // What the header's types have set is kept.
            state.FirstValues = firstValues.FindAll(update => update.Value is not null);
            state.FirstValuesFromInput = [.. state.FirstValues.Where(ComesFromInput)];
        }

        if (declaration.Keys["-set"] is { } written)
        {
            var entries = written.ToMap("a map from state to its new value, such as {clock: now_ms}").Entries;
            type.Updates = _problems.TryEach(entries, entry => BindUpdate(scope, entry));
        }
    }

    private static bool ComesFromInput(StateUpdate update)
    {
        var used = LayoutWalk.Closure(update.Expressions.Mentions(), field => field.Expressions().Mentions());
        return used.Any(field => field.Reading is not null);
    }

    private static StateUpdate BindUpdate(Scope scope, YamlEntry entry)
    {
        var target = new ExpressionParser(entry.Key).ParseExpression();
        var subscript = target as SubscriptSyntax;
        var variable = FindVariable(scope.Type.TopLevel, subscript?.Target ?? target, entry.Key);
        if (subscript is null)
        {
            return new StateUpdate(variable, Key: null, BindValue(scope, variable, entry.Value));
        }

        if (!variable.IsMap)
        {
            throw entry.Key.Failure($"the state '{variable.Name}' is no map. For one, give it a type such as 'u8[]'.");
        }

        var key = new ExpressionBinder(scope, entry.Key).Bind(subscript.Index, DataType.Integer, "a key");
        RefuseSecret(key, entry.Key);
        return new StateUpdate(variable, key, BindValue(scope, variable, entry.Value));
    }

    private static StateVariable FindVariable(UserType top, Syntax target, YamlScalar written)
    {
        var name = target switch
        {
            NameSyntax bare => bare.Name,
            MemberSyntax { Target: NameSyntax { Name: "_root" } } member => member.Name,
            _ => throw written.Mismatch("the name of some state, or an entry of a map such as 'resolution[id]'"),
        };
        if (top.State?.Find(name) is { } variable)
        {
            return variable;
        }

        var advice = Suggestions.DidYouMean(name, NameBinder.StateNames(top));
        throw written.Failure(
            $"there is no state '{name}'. State is an entry of the top-level 'params' that has '-state'.{advice}"
        );
    }

    /// <returns>Null for <c>unknown</c>.</returns>
    private static Expr? BindValue(Scope scope, StateVariable variable, YamlNode written)
    {
        var isEmptyList = written is YamlList { Items: [] } or YamlScalar { Text: "[]" };
        if (written is YamlScalar { Text: "unknown" } || (isEmptyList && variable.IsMap))
        {
            return null;
        }

        var value = scope.Bind(written);
        var wanted = variable.ValueType;
        RefuseSecret(value, written);
        if (value.Type == wanted)
        {
            return value;
        }

        if (wanted == DataType.Float && value.Type == DataType.Integer)
        {
            return new Cast(value, wanted);
        }

        var advice = value.Type.Kind == TypeKind.Array ? " Fill a map with a '-set' on the type of each item." : "";
        throw written.Failure(
            $"the state '{variable.Name}' holds {wanted}, {TypeRules.ButThisIs(value.Type, wanted)}{advice}"
        );
    }

    private static void RefuseSecret(Expr value, YamlNode written)
    {
        if (LayoutWalk.Mentions([value]).FirstOrDefault(LayoutWalk.RevealsSecret) is { } secret)
        {
            throw written.Failure(
                $"state is stored with the records, so it cannot come from the secret '{secret.Name}'."
            );
        }
    }

    private StateUpdate BindFirstValue(Scope scope, StateVariable variable)
    {
        var keys = context.Symbols.Fields[variable.Parameter].Keys;
        if (!Kinds.Contains(variable.ValueType.Kind))
        {
            throw keys["type"]!.Failure(
                "state is a number, a boolean, text or bytes, or a map of them such as 'u8[]'. "
                    + "Keep each field that you need as state of its own."
            );
        }

        variable.SurvivesDamage = keys["-keep-after-damage"]?.ToBoolean() ?? false;
        var written = keys["-state"]!;
        var value = BindValue(scope, variable, written);
        if (value?.Parts().OfType<StateRead>().FirstOrDefault() is { } other)
        {
            throw written.Failure(
                $"a first value cannot use the state '{other.Variable.Name}'. Use the fields that it comes from."
            );
        }

        return new StateUpdate(variable, Key: null, value);
    }
}
