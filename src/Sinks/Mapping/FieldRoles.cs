using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Sinks.Mapping;

/// <summary>Says which fields are worth storing, and which types contain themselves.</summary>
internal sealed class FieldRoles
{
    private readonly HashSet<Field> _onlySizes;
    private readonly Dictionary<UserType, bool> _recursive = [];

    public FieldRoles(Layout layout)
    {
        var sizes = new HashSet<Expr>(ReferenceEqualityComparer.Instance);
        var fields = layout.Types.SelectMany(type => type.Fields).ToList();
        foreach (var field in fields)
        {
            sizes.UnionWith(
                field.Reading.Alternatives().Select(reading => reading.SharedWindow()?.Size).OfType<Expr>()
            );
            sizes.UnionWith(field is { Repeat: Repeat.Count, RepeatExpr: { } count } ? [count] : []);
        }

        var others = fields
            .SelectMany(LayoutWalk.Expressions)
            .Concat(layout.Types.SelectMany(LayoutWalk.EndianExpressions))
            .Where(expr => !sizes.Contains(expr));
        _onlySizes =
        [
            .. sizes
                .Mentions()
                .Except(others.Mentions())
                .Where(field =>
                    field.Name.StartsWith("len_", StringComparison.Ordinal)
                    || field.Name.StartsWith("num_", StringComparison.Ordinal)
                ),
        ];
    }

    public bool IsStored(Field field)
    {
        if (
            field.Kind == FieldKind.Parameter
            || field.Column.IsOmitted
            || field.Table.IsOmitted
            || field.RevealsSecret()
            || IsPointer(field)
        )
        {
            return false;
        }

        return field.Column.Name is not null
            || (field.Id is not null && field.Contents is null && field.Checksum is null && !IsOnlySize(field));
    }

    public bool IsRecursive(UserType type)
    {
        static IEnumerable<UserType> Inside(UserType outer) => outer.Fields.SelectMany(LayoutWalk.UserTypes);
        if (!_recursive.TryGetValue(type, out var isRecursive))
        {
            _recursive[type] = isRecursive = LayoutWalk.Closure(Inside(type), Inside).Contains(type);
        }

        return isRecursive;
    }

    /// <summary>A length of a type of its own may hold more than the length, unless it is a built-in integer.</summary>
    private bool IsOnlySize(Field field) =>
        _onlySizes.Contains(field)
        && field
            .UserTypes()
            .All(type => type.Intrinsic != Intrinsic.None || type.Fields.Any(inner => inner.IsInstance));

    /// <summary>
    /// A value instance that only names a stream, or structures that are stored where they were read.
    /// </summary>
    private static bool IsPointer(Field field)
    {
        if (field.Value is null)
        {
            return false;
        }

        var item = field.Type.Item ?? field.Type;
        var isStructure = item.Kind is TypeKind.User or TypeKind.Any && item.User?.Intrinsic is null or Intrinsic.None;
        return item.Kind == TypeKind.Stream
            || (isStructure && (field.Type.Kind == TypeKind.Array || LeavesItsType(field.Value)));
    }

    private static bool LeavesItsType(Expr expr) =>
        expr switch
        {
            Member { Field.Kind: FieldKind.Parameter } or ParentOf or RootOf or Self => true,
            Member member => IsPointerStep(member.Field) || (member.Target is not Self && LeavesItsType(member.Target)),
            Subscript subscript => LeavesItsType(subscript.Target),
            Conditional choice => LeavesItsType(choice.WhenTrue) || LeavesItsType(choice.WhenFalse),
            _ => expr.Operands().Any(LeavesItsType),
        };

    private static bool IsPointerStep(Field field) =>
        field.Value?.Parts().Any(part => part is ParentOf or RootOf or Member { Field.Kind: FieldKind.Parameter })
        == true;
}
