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
    private readonly List<Field> _chain = [];
    private readonly Dictionary<UserType, DataType> _parents = [];
    private ILookup<UserType, FieldDeclaration>? _users;

    /// <summary>Makes sure that <see cref="Field.Type"/> is set.</summary>
    /// <param name="field">Any field.</param>
    /// <param name="blame">Places a problem where the field is used.</param>
    public void EnsureTyped(Field field, Func<string, DiagnosticException> blame)
    {
        if (field.Kind != FieldKind.ValueInstance)
        {
            return;
        }

        if (_chain.IndexOf(field) is >= 0 and var start)
        {
            var circle = string.Join(" -> ", _chain.Skip(start).Append(field).Select(each => each.Name));
            throw blame(
                $"instance '{field.Name}' is defined by itself ({circle}). "
                    + "Break the circle; if it goes through other nodes and ends, state the type with '.as<type>'."
            );
        }

        if (!_isTyped.TryGetValue(field, out var succeeded))
        {
            _chain.Add(
                _chain.Count < MaxChain
                    ? field
                    : throw blame(
                        $"more than {MaxChain} instances wait for each other's types. "
                            + "Declare each before those that use it."
                    )
            );
            var type = context.Problems.Try(() => InferValue(context.Symbols.Fields[field]));
            _chain.RemoveAt(_chain.Count - 1);
            (field.Type, _isTyped[field], succeeded) = (type ?? DataType.Any, type is not null, type is not null);
        }

        if (!succeeded)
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

        if (!_parents.TryGetValue(child, out var parent))
        {
            _users ??= context
                .Symbols.Fields.Values.Where(each => each.Field.Kind != FieldKind.Parameter)
                .SelectMany(each => each.Uses.Select(use => use.User).OfType<UserType>(), (each, used) => (each, used))
                .ToLookup(pair => pair.used, pair => pair.each);
            var local = _users[child].Where(user => user.Field.Owner.TopLevel == child.TopLevel).ToList();
            var types = local
                .Where(user => user.Keys["parent"] is null)
                .Select(user => DataType.Of(user.Field.Owner))
                .ToList();

            // A 'parent' key may lead back here, as in a recursive type with 'parent: _parent'. It then sees the plain
            // uses.
            _parents[child] = Common(types);
            types.AddRange(local.Select(InferChosenParent).OfType<DataType>().Where(type => type.User is not null));
            _parents[child] = parent = Common(types);
        }

        return parent;
    }

    private static DataType Common(List<DataType> types) =>
        types.DefaultIfEmpty(DataType.Struct).Aggregate(TypeRules.Combine);

    private DataType InferValue(FieldDeclaration declaration) =>
        declaration.Enum is { } labels
            ? DataType.Of(labels)
            : TypeScope(declaration).Bind(declaration.Keys["value"]!).Type;

    private DataType? InferChosenParent(FieldDeclaration declaration) =>
        declaration.Keys["parent"] is { } parent and not YamlScalar { IsPlain: true, Text: "false" }
            ? context.Problems.Try(() =>
                (TypeScope(declaration) with { HasIndex = declaration.Field.Repeat != Repeat.None }).Bind(parent).Type
            )
            : null;

    private Scope TypeScope(FieldDeclaration declaration) =>
        new(context, declaration.Field.Owner) { Field = declaration, WantsTypeOnly = true };
}
