using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Inspecting;

/// <summary>
/// Shows the tree around an input's records in the order of the layout: the header, then the records as a
/// <see cref="RecordTour"/> brings them, then the footer and the instances.
/// </summary>
internal sealed class AreaTour(
    RecordArea area,
    RecordUse use,
    RecordTour records,
    Interpreter interpreter,
    InspectionGoal goal,
    TreeWalker walker
)
{
    /// <summary>The whole tree was read before any of it was shown, so the range of each part is known.</summary>
    private bool _hasReadAhead;

    public InspectionEnd Run()
    {
        // The reader gives an absent step a range once it reads the footer, so this is asked before that.
        var absentStep = use.Path.FirstOrDefault(IsAbsent);
        _hasReadAhead = goal.TreeView is not null && use.LooksAhead();
        if (_hasReadAhead)
        {
            records.ReadFooterFirst();
            TryReadFooter();
        }

        if (!records.TryReachStart())
        {
            return new InspectionEnd { IsOffsetPastEnd = true };
        }

        ShowAll(absentStep);
        var isWhole = !walker.IsCutShort && !walker.IsSalvaging;
        if (!walker.IsCutShort)
        {
            records.ReportBadFooter();
        }

        goal.Finish(area.Top, walker.IsSalvaging);
        return new InspectionEnd
        {
            RecordCount = records.RecordCount,
            IsCutShort = walker.IsCutShort,
            LayoutEnd = isWhole ? area.Top.Stream.Offset : null,
            RejectsRest = records.RejectsRest,
        };
    }

    private bool IsAbsent(Field step) =>
        step.Owner == area.Holder.Type && area.Holder.Slots[step.Slot] is { Value: null };

    private void ShowAll(Field? absentStep)
    {
        try
        {
            if (use.Path.Length == 0)
            {
                walker.Within(TreeEntry.Top(new ArrayValue()), ShowRecords);
            }
            else
            {
                ShowNode(TreeEntry.Top(area.Top), depth: 0, absentStep);
            }
        }
        catch (DataException)
        {
            ClearFooter();
            goal.Finish(area.Top, isBroken: true);
            throw;
        }
    }

    /// <summary>Shows a node that holds the records, or that holds one which does.</summary>
    private void ShowNode(TreeEntry entry, int depth, Field? absentStep)
    {
        var node = (Node)entry.Value!;
        var step = use.Path[depth];
        walker.Within(entry, ShowFields);

        void ShowFields()
        {
            foreach (var field in node.Type.Fields)
            {
                if (field == step)
                {
                    ShowStep(new Place(node, step), depth, absentStep);
                }
                else if (records.SelectsHeader || field.Slot > step.Slot)
                {
                    walker.ShowField(node, field);
                }
            }
        }
    }

    private void ShowStep(Place place, int depth, Field? absentStep)
    {
        var slot = place.Node.Slots[place.Field.Slot];
        var range = _hasReadAhead ? slot?.Range : null;
        if (place.Field == absentStep)
        {
            walker.Show(new TreeEntry(place, Value: null));
            ShowRecords();
        }
        else if (place.Field != area.Field)
        {
            ShowNode(new TreeEntry(place, slot!.Value, range), depth + 1, absentStep);
        }
        else
        {
            place.Node.Slots[place.Field.Slot] = new Slot(records.Kept, range);
            walker.Within(new TreeEntry(place, ArrayToShow(range), range), ShowRecords);
        }
    }

    /// <summary>An array that is not whole tells a view that its items are yet to come.</summary>
    private ArrayValue ArrayToShow(ByteRange? range)
    {
        var readAhead = range is null ? null : area.Kept;
        return readAhead ?? new ArrayValue { IsWhole = range?.Length == 0 };
    }

    private void ShowRecords()
    {
        records.ShowRecords();
        if (walker.IsCutShort)
        {
            ClearFooter();
        }
        else
        {
            walker.IsSalvaging = !TryReadFooter();
        }

        interpreter.StartRecord(area.Stream);
    }

    /// <summary>
    /// The reader keeps nothing of a footer that fails, and leaves the streams alone where there is none to read. So it
    /// is read again here, for what comes before a bad field, and for instances that use <c>_io.pos</c>.
    /// </summary>
    private bool TryReadFooter()
    {
        if (records.RecordsEnd is not { } recordsEnd)
        {
            ClearFooter();
            return false;
        }

        try
        {
            ClearFooter();
            area.ReadFooter(recordsEnd, interpreter);
            return true;
        }
        catch (DataException)
        {
            return false;
        }
    }

    /// <summary>Marks the fields after the records as unread. The reader marks them as absent.</summary>
    private void ClearFooter()
    {
        var node = area.Top;
        foreach (var step in use.Path.TakeWhile(step => !step.IsInstance))
        {
            foreach (var field in node.Type.Sequence.Where(field => field.Slot > step.Slot))
            {
                node.Slots[field.Slot] = null;
            }

            if (node.Slots[step.Slot]?.Value is not Node inner)
            {
                return;
            }

            node = inner;
        }
    }
}
