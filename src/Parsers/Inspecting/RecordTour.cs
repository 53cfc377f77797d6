using Ingest.Parsers.Framing;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Readers;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Inspecting;

/// <summary>
/// Goes through the selected frames of one input: shows each good record, and reports the damage between them. Records
/// are dropped once shown, unless the goal keeps them, so memory does not grow with the input.
/// </summary>
internal sealed class RecordTour(
    InputReader reader,
    RecordArea area,
    Interpreter interpreter,
    InspectionGoal goal,
    TreeWalker walker,
    RecordSelection selection,
    IInspectionReport report
)
{
    private readonly FrameSequence _frames = new(reader, selection.StartOffset);
    private readonly RecordTrees _trees = new(interpreter, area, reader.Input.Messages, reader.Plan.State);
    private readonly KeptRecords? _kept =
        goal.KeepsRecords && area.Kept is null ? new(interpreter, selection, report) : null;

    private readonly BlockTour? _blocks = reader.Plan.Blocks is null
        ? null
        : new(reader.Plan, interpreter, goal, walker, report);
    private long _frameCount;

    /// <summary>The records that expressions find in the tree; null if none are kept.</summary>
    public ArrayValue? Kept => area.Kept ?? _kept?.Array;

    public long RecordCount => _blocks?.RecordCount ?? _frameCount;

    /// <summary>Where the records end; null if damage hides that place.</summary>
    public long? RecordsEnd => _frames.LacksEnd || reader.State == ReaderState.Failed ? null : _frames.RecordsEnd;

    /// <summary>Bytes follow the layout's last field, and the reader rejects them.</summary>
    public bool RejectsRest => _frames.AfterRecords?.Reason == Reject.AfterLastField;

    public bool SelectsHeader => selection.StartOffset == 0 || selection.StartOffset < reader.RecordsStart;

    /// <inheritdoc cref="FrameSequence.ReadFooterFirst"/>
    public void ReadFooterFirst() => _frames.ReadFooterFirst();

    /// <summary>Frames the input up to the selection's offset. False if nothing holds or follows it.</summary>
    public bool TryReachStart()
    {
        if (SelectsHeader || _frames.Peek() is not null)
        {
            return true;
        }

        return reader.State == ReaderState.Failed || _frames.SelectsAfterRecords;
    }

    public void ShowRecords()
    {
        walker.Unshown?.Report();
        while (_frames.Take() is { } frame)
        {
            if (walker.StopsAfter(RecordCount))
            {
                return;
            }

            if ((frame.Reject ?? TryShow(frame)) is { } reject)
            {
                report.AddDamage(DamageAt(frame.Start, reject));
            }
        }

        // The layout is probably wrong. The fields of the first record help to see why.
        if (reader.Failure is { } failure && !walker.StopsAfter(RecordCount))
        {
            var start = area.FirstPlace.At(failure.Key.Offset);
            report.AddDamage(DamageAt(start, failure) with { IsFatal = true });
        }
    }

    public void ReportBadFooter()
    {
        if (_frames.AfterRecords is { } reject && !RejectsRest)
        {
            report.AddDamage(FoundDamage.InTree(reject));
        }
    }

    /// <summary>Reading what is left of a block would show its records as if they were good.</summary>
    private FoundDamage DamageAt(Checkpoint start, Reject reject) =>
        _blocks is null ? new(reject, view => _trees.ShowRemains(start, reject, view)) : FoundDamage.InTree(reject);

    /// <summary>Shows a frame that passed the framer's checks, or returns its reject if it does not decode.</summary>
    private Reject? TryShow(Frame frame)
    {
        TreeEntry record;
        Action show;
        try
        {
            record = frame.Block is { } block
                ? new TreeEntry(block.Place, block.Value, block.Bytes)
                : _trees.Read(frame.Start);
            show = _blocks?.Prepare(record, frame.Contents!) ?? goal.Prepare(record, walker);
        }
        catch (DataException failure)
        {
            walker.Unshown?.Drop();
            return Reject.For(failure, frame.Start.Offset, frame.End, data: []);
        }

        _kept?.Add(record);
        show();
        walker.Unshown?.Report();
        _frameCount++;
        return null;
    }
}
