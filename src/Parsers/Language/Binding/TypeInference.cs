using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Declarations;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language.Binding;

/// <summary>
/// The types that no key states: those of value instances and of <c>_parent</c>. Each may need the other, so both are
/// found on demand.
/// </summary>
internal sealed class TypeInference(BindingContext context)
{
    private const int MaxChain = 200;

    private readonly Dictionary<Field, bool> _isTyped = [];

    /// <summary>The instances whose types are being worked out, each waiting for the next.</summary>
    private readonly List<Field> _chain = [];
    private readonly Dictionary<UserType, DataType> _parents = [];

    /// <summary>The fields that read each type.</summary>
    private ILookup<UserType, FieldDeclaration> Users => field ??= FindUsers();

    /// <summary>Makes sure that <see cref="Field.Type"/> is set.</summary>
    /// <param name="field">Any field.</param>
    /// <param name="blame">Places a problem where the field is used.</param>
    public void EnsureTyped(Field field, Func<string, DiagnosticException> blame)
    {
        if (field.Kind != FieldKind.ValueInstance)
        {
            return;
        }

        var start = _chain.IndexOf(field);
        if (start >= 0)
        {
            var circle = string.Join(" -> ", _chain.Skip(start).Append(field).Select(each => each.Name));
            throw blame(
                $"instance '{field.Name}' is defined by itself ({circle}). "
                    + "Break the circle; if it goes through other nodes and ends, state the type with '.as<type>'."
            );
        }

        if (!_isTyped.ContainsKey(field))
        {
            Infer(field, blame);
        }

        if (!_isTyped[field])
        {
            throw Problems.AlreadyReported;
        }
    }

    /// <summary>The one type of the same file that contains this one; otherwise any struct.</summary>
    public DataType ParentOf(UserType child)
    {
        if (child.Enclosing is null)
        {
            return DataType.Struct;
        }

        if (_parents.TryGetValue(child, out var known))
        {
            return known;
        }

        var users = Users[child].Where(user => user.Field.Owner.TopLevel == child.TopLevel).ToList();
        var plainUsers = users.Where(user => user.Keys["parent"] is null);
        var types = plainUsers.Select(user => DataType.Of(user.Field.Owner)).ToList();

        // A 'parent' key may lead back here, as 'parent: _parent' does in a recursive type. It then sees this entry.
        _parents[child] = Common(types);
        types.AddRange(users.Select(InferChosenParent).OfType<DataType>().Where(type => type.User is not null));
        _parents[child] = Common(types);
        return _parents[child];
    }

    private ILookup<UserType, FieldDeclaration> FindUsers()
    {
        var uses =
            from declaration in context.Symbols.Fields.Values
            where declaration.Field.Kind != FieldKind.Parameter
            from use in declaration.Uses
            where use.User is not null
            select (Type: use.User!, Declaration: declaration);
        return uses.ToLookup(use => use.Type, use => use.Declaration);
    }

    private void Infer(Field field, Func<string, DiagnosticException> blame)
    {
        if (_chain.Count >= MaxChain)
        {
            throw blame(
                $"more than {MaxChain} instances wait for each other's types. Declare each before those that use it."
            );
        }

        _chain.Add(field);
        var type = context.Problems.Try(() => InferValue(context.Symbols.Fields[field]));
        _chain.RemoveAt(_chain.Count - 1);
        field.Type = type ?? DataType.Any;
        _isTyped[field] = type is not null;
    }

    private static DataType Common(List<DataType> types) =>
        types.DefaultIfEmpty(DataType.Struct).Aggregate(TypeRules.Combine);

    private DataType InferValue(FieldDeclaration declaration) =>
        declaration.Enum is { } labels
            ? DataType.Of(labels)
            : TypeScope(declaration).Bind(declaration.Keys["value"]!).Type;

    private DataType? InferChosenParent(FieldDeclaration declaration)
    {
        var parent = declaration.Keys["parent"];
        if (parent is null or YamlScalar { IsPlain: true, Text: "false" })
        {
            return null;
        }

        var scope = TypeScope(declaration) with { HasIndex = declaration.Field.Repeat != Repeat.None };
        return context.Problems.Try(() => scope.Bind(parent).Type);
    }

    private Scope TypeScope(FieldDeclaration declaration) =>
        new(context, declaration.Field.Owner) { Field = declaration, WantsTypeOnly = true };
}
