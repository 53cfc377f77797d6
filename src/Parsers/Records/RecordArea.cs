using Ingest.Parsers.Analysis;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.State;

namespace Ingest.Parsers.Records;

/// <summary>
/// One input's header, read up to its records, and what that says of them. Decoders share it and only read it.
/// </summary>
internal sealed class RecordArea
{
    private readonly List<(Node Node, Field Step, long Start)> _levels = [];
    private ReadContext _firstContext;

    private RecordArea(RecordStream records, Node top)
        : this(records.Field, top) { }

    private RecordArea(Field field, Node top)
    {
        Field = field;
        Top = top;
        Holder = top;
        Stream = top.Stream;
    }

    public Node Top { get; }

    /// <summary>The node whose field the records are.</summary>
    public Node Holder { get; private set; }

    public Field Field { get; }

    /// <summary>The stream that the records are read from; each reader forks it.</summary>
    public ByteStream Stream { get; private set; }

    public long Start { get; private set; }

    /// <summary>The place of the first record, with the state that it starts from.</summary>
    public Checkpoint FirstPlace => new(Start, Index: 0, _firstContext);

    /// <summary>The state that the header was read with; null if the layout has none.</summary>
    public StateStore? HeaderState => Top.State?.Own?.Store;

    /// <summary>
    /// The number of records that the header promises; <see cref="long.MaxValue"/> if it does not count them.
    /// </summary>
    public long Count { get; private set; } = long.MaxValue;

    /// <summary>The records themselves, for a layout that needs them all at once.</summary>
    public ArrayValue? Kept { get; private set; }

    /// <summary>About the memory that the header's tree takes.</summary>
    public long HeldBytes { get; set; }

    /// <summary>Why the kept records end early.</summary>
    public DataException? KeptFailure { get; private set; }

    /// <summary>
    /// Reads the header into <paramref name="top"/>, a node of <see cref="RecordStream.Top"/> with nothing read yet.
    /// </summary>
    public static RecordArea Open(RecordStream records, Node top, Interpreter interpreter)
    {
        var area = new RecordArea(records, top);
        foreach (var step in records.Containers.Append(records.Field))
        {
            if (!area.Reach(step, interpreter))
            {
                area.Count = 0;
                break;
            }

            if (step != records.Field)
            {
                area.Holder = interpreter.Enter(area.Holder, step, area.Stream);
            }
            else if (step.Repeat == Repeat.Count)
            {
                area.Count = long.CreateSaturating(interpreter.CountOf(area.Holder, step));
            }
        }

        area.Start = area.Stream.Offset;
        area.ForgetFooter();
        area.StartState(records, interpreter);
        return area;
    }

    /// <summary>An area for records that do not use the header, without reading one.</summary>
    public static RecordArea WithoutHeader(RecordStream records, Node top)
    {
        var area = new RecordArea(records, top);
        foreach (var container in records.Containers)
        {
            var place = new Place(area.Holder, container);
            area.Holder = new Node(container.UserTypes().Single(), top.Stream, place, area.Holder);
        }

        return area;
    }

    /// <summary>
    /// Reads a whole input whose records are not its own bytes, such as those in a compressed block. It counts as one
    /// frame.
    /// </summary>
    public static RecordArea OpenEmbedded(RecordStream records, Node top, Interpreter interpreter)
    {
        interpreter.ReadSequence(top);
        var area = new RecordArea(records, top) { Count = 1 };
        Node? holder = top;
        foreach (var container in records.Containers)
        {
            holder = holder is null ? null : interpreter.Get(holder, container) as Node;
        }

        var items = holder is null ? null : interpreter.Get(holder, records.Field) as ArrayValue;
        area.Holder = holder ?? top;
        area.Kept = items ?? new ArrayValue();
        return area;
    }

    /// <summary>The first place of a message that goes on from earlier ones, if those have left a context.</summary>
    public Checkpoint FirstPlaceAfter(ReadContext earlier) =>
        earlier.IsEmpty ? FirstPlace : FirstPlace with { Context = earlier };

    /// <summary>The place in the tree of the record with this index.</summary>
    public Place PlaceOf(long index) => new(Holder, Field, index);

    /// <summary>The same header over other bytes: a stored range, in which counts and end marks mean nothing.</summary>
    public RecordArea Excerpt(ByteSource source, long start, ReadContext context)
    {
        var excerpt = (RecordArea)MemberwiseClone();
        excerpt.Stream = Stream.Unbounded(source);
        excerpt.Start = start;
        excerpt._firstContext = context;
        excerpt.Count = long.MaxValue;
        return excerpt;
    }

    /// <summary>For an area of blocks: that of the records in one of them, from where their stream stands.</summary>
    public RecordArea OfContent(Node holder, Field records, ByteStream stream, long count) =>
        new(records, Top)
        {
            Holder = holder,
            Stream = stream,
            Start = stream.Offset,
            Count = count,
        };

    /// <summary>The same header over one message, which lies from that start to the source's end.</summary>
    public RecordArea Within(ByteSource source, long start)
    {
        var message = (RecordArea)MemberwiseClone();
        message.Stream = new ByteStream(source, start);
        return message;
    }

    /// <summary>Reads all the records into the tree, where expressions can find them.</summary>
    public void Keep(Interpreter interpreter, Field neededBy)
    {
        Kept = new ArrayValue();
        if (_levels[^1].Step != Field || Holder.Slots[Field.Slot] is not null)
        {
            return;
        }

        Holder.Slots[Field.Slot] = new Slot(Kept);
        var cursor = Stream.Fork(Start);
        interpreter.StartRecord(cursor);
        try
        {
            interpreter.ReadRecords(PlaceOf(0), Count, cursor, Kept, CheckLimits);
        }
        catch (DataException failure) when (failure.Kind != RejectKind.Limit)
        {
            KeptFailure = failure;
        }

        Kept.IsWhole = true;

        void CheckLimits(Place place)
        {
            var limits = interpreter.Limits;
            if (cursor.Offset - Start > limits.MaxRecordBytes || place.Index >= limits.MaxElements)
            {
                var cause =
                    $"'{neededBy.Name}' needs all records in memory at once, and they are past "
                    + $"{limits.Names.MaxRecordBytes} or {limits.Names.MaxElements}; raise those if that is expected";
                throw Interpreter.FailAt(place, RejectKind.Limit, cause);
            }
        }
    }

    /// <summary>Reads the fields after the records, and returns the offset at which they end.</summary>
    public long ReadFooter(long recordsEnd, Interpreter interpreter)
    {
        var end = recordsEnd;
        var inner = Stream;
        interpreter.StartRecord();
        foreach (var (node, step, start) in Enumerable.Reverse(_levels))
        {
            if (step.IsInstance)
            {
                return Math.Max(end, Top.Stream.Offset);
            }

            // A container with a size of its own ends where that says.
            if (inner != node.Stream && inner.End is { } containerEnd)
            {
                end = containerEnd;
            }

            node.Stream.Offset = end;
            node.Stream.BitsLeft = 0;
            if (!step.IsStandIn)
            {
                var range = new ByteRange(node.Stream.Source, start, end);
                node.Slots[step.Slot] = new Slot(node.Slots[step.Slot]?.Value, range);
            }

            foreach (var field in FooterOf(step))
            {
                interpreter.ReadField(node, field);
            }

            end = node.Stream.Offset;
            inner = node.Stream;
        }

        return end;
    }

    /// <summary>Marks the footer's fields as absent, so that the header can be written without them.</summary>
    public void ForgetFooter()
    {
        foreach (var (node, step, _) in _levels)
        {
            foreach (var field in FooterOf(step))
            {
                node.Slots[field.Slot] = new Slot(null);
            }
        }
    }

    /// <summary>Reads those of the header's positioned instances that are wanted, outer ones first.</summary>
    public void VisitInstances(IReadOnlySet<Field> wanted, Func<Node, Field, Value?> read)
    {
        Visit(Top);

        void Visit(Value? value)
        {
            if (value is ArrayValue array)
            {
                foreach (var item in array.Items)
                {
                    Visit(item);
                }
            }
            else if (value is Node node)
            {
                foreach (var field in node.Type.Fields.Where(IsWanted))
                {
                    Visit(field.Kind == FieldKind.Sequence ? node.Slots[field.Slot]?.Value : read(node, field));
                }
            }
        }

        bool IsWanted(Field field) => field.Reading is not null && field != Field && wanted.Contains(field);
    }

    private static IEnumerable<Field> FooterOf(Field step) =>
        step.IsStandIn ? [] : step.Owner.Sequence.Where(field => field.Slot > step.Slot);

    private void StartState(RecordStream records, Interpreter interpreter)
    {
        if (records.LayoutTop.State is null)
        {
            return;
        }

        // Without a header, a first value that needs one is unknown.
        var hasHeader = records.Kind == StreamKind.Declared;
        var mode = new ReadMode { ForgivesUpdates = !hasHeader };
        using var inMode = interpreter.Use(mode);
        var arguments = Top.Type.Parameters.Select(parameter => Top.Slots[parameter.Slot]?.Value).ToList();
        var top = records.LayoutTop == Top.Type ? Top : interpreter.Begin(records.LayoutTop, Stream, arguments);
        interpreter.StartState(top, hasHeader ? Field : null);
        _firstContext = new ReadContext(top.State!.Own!.Store!.Peek());
    }

    /// <summary>Reads what comes before one step toward the records. False if that step is absent.</summary>
    private bool Reach(Field step, Interpreter interpreter)
    {
        foreach (var field in Holder.Type.Fields)
        {
            if (field.Kind == FieldKind.Sequence && field.Slot < step.Slot)
            {
                interpreter.ReadField(Holder, field);
            }
        }

        var isPresent = interpreter.IsPresent(Holder, step);
        Stream = isPresent && step.IsInstance ? interpreter.Locate(Holder, step) : Holder.Stream;
        _levels.Add((Holder, step, Stream.Offset));
        return isPresent;
    }
}
