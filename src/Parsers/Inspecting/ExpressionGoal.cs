using Ingest.Parsers.Analysis;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Inspecting;

/// <summary>
/// Shows the values of expressions: once for the whole input, or in a bare run once for each record. Of the instances,
/// it reads only those that they need.
/// </summary>
internal sealed class ExpressionGoal(
    Layout layout,
    RecordStream records,
    Interpreter interpreter,
    IReadOnlyList<Expr> expressions,
    ITreeView view
) : InspectionGoal
{
    private readonly TreeWalker _trial = new(interpreter, new BlankView(), records.Field);

    /// <summary>None, as instances are read when an expression comes to them.</summary>
    public override IReadOnlySet<Field> WantedFields { get; } = new HashSet<Field>();

    public override bool KeepsRecords => !IsForEachRecord && new RecordUse(layout, records).NeedsRecords(expressions);

    private bool IsForEachRecord => records.Kind == StreamKind.Bare;

    /// <summary>The type that the expressions are written in.</summary>
    public static UserType ScopeOf(Layout layout, RecordStream records) =>
        records.Kind == StreamKind.Bare ? ((UserReading)records.Field.Reading!).Type : layout.Root;

    public override Action Prepare(TreeEntry record, TreeWalker walker)
    {
        if (!IsForEachRecord)
        {
            return static () => { };
        }

        var node = (Node)record.Value!;
        var values = expressions.Select(expression => Evaluate(expression, node, isBroken: false)).ToList();
        values.ForEach(_trial.Show);
        return () => values.ForEach(new TreeWalker(interpreter, view, records.Field).Show);
    }

    public override void Finish(Node top, bool isBroken)
    {
        if (IsForEachRecord)
        {
            return;
        }

        var walker = new TreeWalker(interpreter, view, records.Field) { IsSalvaging = isBroken };
        foreach (var expression in expressions)
        {
            walker.Show(Evaluate(expression, top, isBroken));
        }
    }

    private TreeEntry Evaluate(Expr expression, Node node, bool isBroken)
    {
        Place? place = expression is Member { Target: Self } member ? new Place(node, member.Field) : null;
        try
        {
            return new TreeEntry(place, interpreter.Evaluate(expression, node));
        }
        catch (DataException failure) when (failure.IsAbsence || isBroken)
        {
            return new TreeEntry(place, Value: null);
        }
    }
}
