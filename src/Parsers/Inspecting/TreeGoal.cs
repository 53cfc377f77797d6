using Ingest.Parsers.Analysis;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Inspecting;

/// <summary>Shows every field and instance.</summary>
internal sealed class TreeGoal(Layout layout, RecordStream records, Interpreter interpreter, ITreeView view)
    : InspectionGoal
{
    private TreeWalker? _trial;

    public override IReadOnlySet<Field> WantedFields { get; } =
        layout.Types.SelectMany(type => type.Fields).Where(field => field.IsInstance).ToHashSet();

    public override ITreeView TreeView => view;

    public override Action Prepare(TreeEntry record, TreeWalker walker)
    {
        _trial ??= new TreeWalker(interpreter, new BlankView(), records.Field) { Unshown = walker.Unshown };
        _trial.Show(record);

        // The second walk reads the instances of dropped items again, which must not count twice.
        interpreter.RenewBudget();
        return () => walker.Show(record);
    }
}
