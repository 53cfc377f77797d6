using Ingest.Parsers.Framing;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Inspecting;

/// <summary>
/// Shows a block, with each record in the place where it starts. A view that walks the tree is given the records one
/// at a time. For expressions, they are put into the block's tree.
/// </summary>
internal sealed class BlockTour(
    ReadPlan plan,
    Interpreter interpreter,
    InspectionGoal goal,
    TreeWalker walker,
    IInspectionReport report
)
{
    private readonly ReadPlan _content = plan.Blocks!.Content;
    private readonly RecordCursor _cursor = plan.Blocks!.Content.CreateCursor();

    public long RecordCount { get; private set; }

    /// <summary>The reject for some of a block's content, with the key that a load gives it.</summary>
    public static Reject Keyed(Reject reject, FramedContent content) =>
        reject with
        {
            Key = content.Key.OriginIn(default).KeyAt(reject.Key.Offset),
        };

    /// <summary>Does all that may fail for the block itself, and returns what shows it.</summary>
    /// <exception cref="DataException">The block is bad. Nothing of it has been shown.</exception>
    public Action Prepare(TreeEntry block, IReadOnlyList<HeldContent> contents)
    {
        if (goal.TreeView is null)
        {
            foreach (var held in contents)
            {
                Fill(held);
            }
        }

        interpreter.StartRecord();
        var show = goal.Prepare(block, walker);
        return () =>
        {
            var byHolder = contents.ToLookup(held => held.Content.Area.Holder);
            walker.ShowInnerRecords = holder => ShowRecords(byHolder[holder]);
            show();
        };
    }

    private void ShowRecords(IEnumerable<HeldContent> contents)
    {
        foreach (var held in contents)
        {
            Visit(held, record => goal.Prepare(record, walker));
        }
    }

    private void Fill(HeldContent held)
    {
        var area = held.Content.Area;
        var array = (ArrayValue)area.Holder.Slots[area.Field.Slot]!.Value!;
        Visit(held, record => () =>
            {
                if (array.Items.Count >= interpreter.Limits.MaxElements)
                {
                    var cause =
                        $"too many records are kept for an expression; raise {interpreter.Limits.Names.MaxElements}";
                    throw Interpreter.FailAt(record.Place!.Value, RejectKind.Limit, cause);
                }

                array.Add(record.Value, record.Range!.Value);
            });
    }

    private void Visit(HeldContent held, Func<TreeEntry, Action> prepare)
    {
        var content = held.Content;
        var trees = new RecordTrees(interpreter, held.AreaWithBytes(), messages: null, _content.State);
        foreach (var frame in FramesOf(held))
        {
            if (walker.StopsAfter(RecordCount))
            {
                return;
            }

            if ((frame.Reject ?? TryShow(frame)) is { } reject)
            {
                report.AddDamage(
                    new FoundDamage(Keyed(reject, content), view => trees.ShowRemains(frame.Start, reject, view))
                );
            }
        }

        Reject? TryShow(Frame frame)
        {
            Action show;
            try
            {
                show = prepare(trees.Read(frame.Start));
            }
            catch (DataException failure)
            {
                walker.Unshown?.Drop();
                var bytes = content.BytesFrom(frame.Start.Offset, held.Buffer);
                var byteCount = (int)Math.Min(frame.End - frame.Start.Offset, interpreter.Limits.MaxRejectBytes);
                return Reject.For(failure, frame.Start.Offset, frame.End, bytes[..byteCount].ToArray());
            }

            show();
            walker.Unshown?.Report();
            RecordCount++;
            return null;
        }
    }

    /// <summary>The records and the damage of a content, in order.</summary>
    private IEnumerable<Frame> FramesOf(HeldContent held)
    {
        var rejects = new Queue<Reject>(held.Content.Rejects.Order(Reject.ByPlace));
        var index = 0L;
        foreach (var stretch in held.Content.Stretches)
        {
            while (rejects.TryPeek(out var reject) && reject.Key.Offset < stretch.Start.Offset)
            {
                yield return FrameOf(rejects.Dequeue());
            }

            for (var start = stretch.Start; start.Index < stretch.End.Index; start = _cursor.Position)
            {
                held.Content.Show(held.Buffer, _cursor);
                _cursor.Aim(start);
                _cursor.ReadToStop(_content.Skim.Fastest);
                yield return new Frame(start, _cursor.Offset);
            }

            index = stretch.End.Index;
        }

        foreach (var reject in rejects)
        {
            yield return FrameOf(reject);
        }

        Frame FrameOf(Reject reject) =>
            new(new Checkpoint(reject.Key.Offset, index, reject.Context), reject.Key.Offset + reject.ByteCount, reject);
    }
}
