using Ingest.Parsers.Analysis;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Readers;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Inspecting;

/// <summary>
/// Reads an input and shows it as it goes. Records come from an <see cref="InputReader"/>, so the good ones and the
/// damage between them are those of a load. A layout that has no records to frame is read as one tree.
/// </summary>
internal sealed class Inspection
{
    private readonly ReadPlan _plan;
    private readonly Interpreter _interpreter;
    private readonly InspectionGoal _goal;
    private readonly RecordUse _use;
    private readonly Value?[] _arguments;
    private readonly IReadOnlySet<Field>? _storedFields;

    /// <param name="storedFields">The fields that a load stores; null if the layout has no tables.</param>
    /// <exception cref="UsageException">The options do not fit the layout.</exception>
    public Inspection(
        Layout layout,
        RecordStream records,
        ReadOptions options,
        Interpreter interpreter,
        InspectionGoal goal,
        IReadOnlySet<Field>? storedFields
    )
    {
        var target = new FramingTarget(FieldsToFrameFor(records, goal, storedFields));
        _plan = new ReadPlan(layout, records, options, target);
        _storedFields = storedFields;
        _interpreter = interpreter;
        _goal = goal;
        _use = new RecordUse(layout, records);
        _arguments = Parameters.Bind(layout.Root, Parameters.OfOuter(layout, options.Parameters), options.Limits.Names);
    }

    /// <summary>Whether the layout has records with offsets of their own, and the goal has them read.</summary>
    public bool ReadsFrames
    {
        get
        {
            // Records in an instance are left unread, as other instances are, if nothing asks for them.
            var areAskedFor = _goal.TreeView is not null || _goal.KeepsRecords;
            return _plan.HasRecordStream && (areAskedFor || !_use.Path.Any(step => step.IsInstance));
        }
    }

    public InspectionEnd Run(IInputBytes input, RecordSelection selection, IInspectionReport report)
    {
        var unshown = new UnshownValues(_storedFields, report);
        var walker = new TreeWalker(_interpreter, _goal.TreeView, _plan.Records.Field, selection.MaxRecords)
        {
            Unshown = unshown,
            InnerRecords = _plan.Blocks?.Ways.Records,
        };
        try
        {
            return ReadsFrames ? ReadFrames(input, selection, walker, report) : ReadOneTree(input, walker);
        }
        catch (DataException failure)
        {
            report.AddDamage(Fatal(Reject.For(failure, start: 0, end: 0, data: [])));
            return new InspectionEnd();
        }
        finally
        {
            unshown.Report();
        }
    }

    /// <summary>
    /// How the framer tells records from damage depends on the instances that are read, so it is given those of a
    /// load. The goal's own decide only whether all records are kept at once, and whether a bare run lacks its header.
    /// </summary>
    private static IReadOnlySet<Field> FieldsToFrameFor(
        RecordStream records,
        InspectionGoal goal,
        IReadOnlySet<Field>? storedFields
    )
    {
        if (storedFields is null)
        {
            return goal.WantedFields;
        }

        if (records.InBlocks is not null)
        {
            return storedFields;
        }

        var ofLoad = new StreamUse(records, storedFields);
        var ofGoal = new StreamUse(records, goal.WantedFields);
        var keepsAlike = (ofLoad.KeptFor is null) == (ofGoal.KeptFor is null);
        var needsHeaderAlike = records.Kind != StreamKind.Bare || ofLoad.HeaderField == ofGoal.HeaderField;
        return keepsAlike && needsHeaderAlike ? storedFields : goal.WantedFields;
    }

    private static FoundDamage Fatal(Reject reject) => FoundDamage.InTree(reject) with { IsFatal = true };

    private InspectionEnd ReadFrames(
        IInputBytes input,
        RecordSelection selection,
        TreeWalker walker,
        IInspectionReport report
    )
    {
        var reader = new InputReaders(_plan).Open(input);
        if (reader.State == ReaderState.Failed)
        {
            ShowBadHeader(input, walker);
            report.AddDamage(Fatal(reader.Failure!));
            return new InspectionEnd();
        }

        // The reader leaves an empty input's header unread, but a layout may well take no bytes.
        var area = reader.Header ?? OpenEmpty(input, walker);
        var tour = new RecordTour(reader, area, _interpreter, _goal, walker, selection, report);
        return new AreaTour(area, _use, tour, _interpreter, _goal, walker).Run();
    }

    private InspectionEnd ReadOneTree(IInputBytes input, TreeWalker walker)
    {
        var top = Begin(input);
        ReadOrSalvage(top, walker, () => _interpreter.ReadSequence(top));
        walker.Show(EntryOf(top));
        _goal.Finish(top, isBroken: false);
        return new InspectionEnd { IsCutShort = walker.IsCutShort, LayoutEnd = top.Stream.Offset };
    }

    private RecordArea OpenEmpty(IInputBytes input, TreeWalker walker)
    {
        var top = Begin(input);
        RecordArea? area = null;
        ReadOrSalvage(top, walker, () => area = RecordArea.Open(_plan.Records, top, _interpreter));
        return area!;
    }

    /// <summary>The reader keeps nothing of a header that fails, so it is read again for what comes before.</summary>
    private void ShowBadHeader(IInputBytes input, TreeWalker walker)
    {
        var top = Begin(input);
        try
        {
            RecordArea.Open(_plan.Records, top, _interpreter);
        }
        catch (DataException)
        {
            // The reader has the reason already.
        }

        Salvage(top, walker);
    }

    private Node Begin(IInputBytes input)
    {
        var type = _plan.Records.Kind == StreamKind.WholeInput ? _plan.Layout.Root : _plan.Records.Top;
        return _interpreter.Begin(type, new ByteStream(new PagedSource(input)), _arguments);
    }

    private void ReadOrSalvage(Node top, TreeWalker walker, Action read)
    {
        try
        {
            read();
        }
        catch (DataException)
        {
            Salvage(top, walker);
            throw;
        }
    }

    private void Salvage(Node top, TreeWalker walker)
    {
        walker.IsSalvaging = true;
        walker.Show(EntryOf(top));
        _goal.Finish(top, isBroken: true);
    }

    private TreeEntry EntryOf(Node top) =>
        TreeEntry.Top(top) with
        {
            IsRecord = _plan.Records.Kind == StreamKind.WholeInput,
        };
}
