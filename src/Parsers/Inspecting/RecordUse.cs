using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Inspecting;

/// <summary>What expressions ask of a layout's records, and of the fields that follow them.</summary>
internal sealed class RecordUse(Layout layout, RecordStream records)
{
    /// <summary>The fields that lead from the top of the layout to its records, and then the records' own.</summary>
    public Field[] Path { get; } = records.Kind == StreamKind.Declared ? [.. records.Containers, records.Field] : [];

    /// <summary>Whether these expressions, or the layout's own, may use the array of the records.</summary>
    public bool NeedsRecords(IReadOnlyList<Expr> expressions)
    {
        var isMentioned = ExpressionsOf(layout.Types).Concat(expressions).Mentions().Contains(records.Field);
        return isMentioned || expressions.Any(expression => MayHoldRecords(expression.Type));
    }

    /// <summary>Whether something inside the header or a record uses the records, or what follows them.</summary>
    public bool LooksAhead()
    {
        var used = LayoutWalk.SourcesOf(ExpressionsOf(layout.Types.Where(type => type != layout.Root)));
        var later = Path.SelectMany(step => step.Owner.Sequence.Where(field => field.Slot >= step.Slot));
        return later.Any(used.Contains);
    }

    private static IEnumerable<Expr> ExpressionsOf(IEnumerable<UserType> types) =>
        types.SelectMany(type => type.Fields).SelectMany(field => field.Expressions());

    private bool MayHoldRecords(DataType type) =>
        type.Kind switch
        {
            TypeKind.Array => MayHoldRecords(type.Item!),
            TypeKind.User or TypeKind.Any => type.User is null || Path.Any(field => field.Owner == type.User),
            _ => false,
        };
}
