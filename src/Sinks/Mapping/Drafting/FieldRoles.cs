using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Sinks.Mapping.Drafting;

/// <summary>Says which fields are worth storing, and which types contain themselves.</summary>
internal sealed class FieldRoles
{
    private readonly HashSet<Field> _onlySizes;
    private readonly BlockWays? _blocks;
    private readonly Dictionary<UserType, bool> _recursive = [];

    /// <param name="blocks">Set if records lie in blocks, whose own rows leave them out.</param>
    public FieldRoles(Layout layout, BlockWays? blocks = null)
    {
        _blocks = blocks;
        var sizes = new HashSet<Expr>(ReferenceEqualityComparer.Instance);
        var fields = layout.Types.SelectMany(type => type.Fields).ToList();
        foreach (var field in fields)
        {
            var windows = field.Reading.Alternatives().Select(reading => reading.SharedWindow());
            sizes.UnionWith(windows.Select(window => window?.Size).OfType<Expr>());
            if (field is { Repeat: Repeat.Count, RepeatExpr: { } count })
            {
                sizes.Add(count);
            }
        }

        var ofFields = fields.SelectMany(LayoutWalk.Expressions);
        var ofTypes = layout.Types.SelectMany(LayoutWalk.EndianExpressions);
        var others = ofFields.Concat(ofTypes).Where(expr => !sizes.Contains(expr));
        _onlySizes = [.. sizes.Mentions().Except(others.Mentions()).Where(IsNamedAsSize)];
    }

    public bool IsStored(Field field)
    {
        var isTurnedOff = field.Column.IsOmitted || field.Table.IsOmitted || IsRecordsOfBlock(field);
        if (isTurnedOff || field.Kind == FieldKind.Parameter || field.RevealsSecret() || IsPointer(field))
        {
            return false;
        }

        var isData = field is { Id: not null, Contents: null, Checksum: null } && !IsOnlySize(field);
        return isData || field.Column.Name is not null;
    }

    /// <summary>Whether a type gets no table: it is turned off, or it only leads to the records in a block.</summary>
    public bool LacksTable(UserType type)
    {
        var leadsToRecords = _blocks?.Steps.Any(step => step.Owner == type) == true && !IsRecursive(type);
        return type.Table.IsOmitted || (leadsToRecords && type.Fields.Where(IsStored).All(IsBareStep));

        bool IsBareStep(Field field) =>
            _blocks!.Steps.Contains(field)
            && field.Reading.Alternatives().All(reading => reading is UserReading user && LacksTable(user.Type));
    }

    public bool IsRecursive(UserType type)
    {
        if (!_recursive.TryGetValue(type, out var isRecursive))
        {
            isRecursive = LayoutWalk.Closure(FieldShapes.TypesInside(type), FieldShapes.TypesInside).Contains(type);
            _recursive[type] = isRecursive;
        }

        return isRecursive;
    }

    private bool IsRecordsOfBlock(Field field) => field == _blocks?.Records && !IsRecursive(field.Owner);

    private static bool IsNamedAsSize(Field field) =>
        field.Name.StartsWith("len_", StringComparison.Ordinal)
        || field.Name.StartsWith("num_", StringComparison.Ordinal);

    /// <summary>A structure may hold more than the size, unless it computes a value as varints do.</summary>
    private bool IsOnlySize(Field field) =>
        _onlySizes.Contains(field) && field.Structures().All(type => type.Fields.Any(inner => inner.IsInstance));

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
            _ when expr is Self || ComesFromOutside(expr) => true,
            Member member => IsPointerStep(member.Field) || (member.Target is not Self && LeavesItsType(member.Target)),
            Subscript subscript => LeavesItsType(subscript.Target),
            Conditional choice => LeavesItsType(choice.WhenTrue) || LeavesItsType(choice.WhenFalse),
            _ => expr.Operands().Any(LeavesItsType),
        };

    private static bool IsPointerStep(Field field) =>
        field.Value is not null && field.Value.Parts().Any(ComesFromOutside);

    private static bool ComesFromOutside(Expr expr) =>
        expr is ParentOf or RootOf or Member { Field.Kind: FieldKind.Parameter };
}
