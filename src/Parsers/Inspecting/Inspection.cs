using Ingest.Parsers.Analysis;
using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Inspecting;

/// <summary>
/// Reads one input from start to end and shows it as it goes. Records are dropped once shown, unless an expression
/// needs them, so memory does not grow with the input.
/// </summary>
internal sealed class Inspection(Layout layout, RecordStream records, Interpreter interpreter, long maxRecords)
{
    private TreeWalker _walker = new(interpreter, null, records.Field, maxRecords);
    private bool _keepsRecords;
    private Action<Value?>? _onRecord;

    /// <summary>Set if the input is a series of messages, which no record straddles.</summary>
    public IMessageBounds? Messages { get; set; }

    /// <summary>Whether reading stopped at the limit, with records left.</summary>
    public bool IsCutShort => _walker.IsCutShort;

    /// <summary>The type that reading starts with, and that takes the layout's parameters.</summary>
    public UserType Top => records.Kind == StreamKind.Bare ? records.Top : layout.Root;

    /// <summary>The type that expressions are written in: the top, or the record's type in a bare run.</summary>
    public UserType ExpressionScope =>
        records.Kind == StreamKind.Bare ? ((UserReading)records.Field.Reading!).Type : layout.Root;

    /// <summary>Half of the heap. A load allows a third, as it holds rows too.</summary>
    private long MaxKeptBytes => interpreter.Limits.MaxTreeBytes / 2 * 3;

    private Field[] Path => records.Kind == StreamKind.Declared ? [.. records.Containers, records.Field] : [];

    /// <param name="top">A node of type <see cref="Top"/> with nothing read yet.</param>
    /// <param name="view">It is shown every field and instance.</param>
    public void Show(Node top, ITreeView view) => Read(top, view, []);

    /// <summary>
    /// Reads the sequence, but of the instances only those that the expressions need, and shows their values. If the
    /// sequence fails, they are shown for what was read, before the error is thrown.
    /// </summary>
    public void Evaluate(Node top, IReadOnlyList<Expr> expressions, ITreeView view)
    {
        if (records.Kind == StreamKind.Bare)
        {
            _onRecord = record => ShowValues((Node)record!, isBroken: false);
            Read(top, null, expressions);
            return;
        }

        try
        {
            Read(top, null, expressions);
        }
        catch (DataException)
        {
            ShowValues(top, isBroken: true);
            throw;
        }

        ShowValues(top, isBroken: false);

        void ShowValues(Node node, bool isBroken)
        {
            var walker = new TreeWalker(interpreter, view, records.Field, long.MaxValue) { IsSalvaging = isBroken };
            foreach (var expression in expressions)
            {
                var place = expression is Member { Target: Self } member
                    ? new Place(node, member.Field)
                    : default(Place?);
                walker.Show(new TreeEntry(place, EvaluateOrNull(expression, node, isBroken), null));
            }
        }
    }

    private static DataException Fail(RejectKind kind, Place place, long offset, string cause) =>
        new(kind, cause, place.ToString(), offset, 0);

    private static bool CanEnter(Field container) =>
        container.Reading is UserReading { Window: null or { Terminator: null, PadRight: null, Process: null } }
        && container.Validations.Count == 0;

    private Value? EvaluateOrNull(Expr expression, Node node, bool isBroken)
    {
        try
        {
            return interpreter.Evaluate(expression, node);
        }
        catch (DataException failure) when (failure.IsAbsence || isBroken)
        {
            return null;
        }
    }

    private void Read(Node top, ITreeView? view, IReadOnlyList<Expr> expressions)
    {
        _walker = new TreeWalker(interpreter, view, records.Field, maxRecords);
        var all = layout
            .Types.SelectMany(type => type.Fields)
            .SelectMany(field => field.Expressions())
            .Concat(expressions);
        _keepsRecords =
            all.Mentions().Contains(records.Field) || expressions.Any(expression => MayHoldRecords(expression.Type));
        if (records.Kind == StreamKind.Bare)
        {
            _walker.Within(new TreeEntry(null, new ArrayValue(), null), () =>
                ReadRecords(top, records.Field, top.Stream, kept: null)
            );
        }
        else
        {
            ReadToward(
                new TreeEntry(null, top, null, IsRecord: records.Kind == StreamKind.WholeInput),
                view is not null && LooksAhead() ? [] : Path
            );
        }
    }

    /// <summary>
    /// Whether something in the header or a record uses the records or what follows them, and so cannot be shown early.
    /// </summary>
    private bool LooksAhead()
    {
        var nested = layout
            .Types.Where(type => type != layout.Root)
            .SelectMany(type => type.Fields)
            .SelectMany(field => field.Expressions())
            .Mentions();
        var used = LayoutWalk.Closure(nested, field => field.IsInstance ? field.Expressions().Mentions() : []);
        return Path.Any(step => step.Owner.Sequence.Any(field => field.Slot >= step.Slot && used.Contains(field)));
    }

    private bool MayHoldRecords(DataType type) =>
        type.Kind switch
        {
            TypeKind.Array => MayHoldRecords(type.Item!),
            TypeKind.User or TypeKind.Any => type.User is null || Path.Any(field => field.Owner == type.User),
            _ => false,
        };

    private void ReadToward(TreeEntry entry, Field[] path) => _walker.Within(entry, () =>
        {
            // Records in an instance are left unread, as other instances are, if nothing shows them.
            var node = (Node)entry.Value!;
            var streamed =
                path is [var next, ..] && (path.Length == 1 || CanEnter(next)) && (_walker.HasView || !next.IsInstance)
                    ? next
                    : null;
            ReadAhead(node, 0, streamed?.Slot ?? int.MaxValue);
            foreach (var field in node.Type.Fields.TakeWhile(_ => !IsCutShort))
            {
                if (field != streamed || node.Slots[field.Slot] is not null || !interpreter.IsPresent(node, field))
                {
                    if (field.Slot == streamed?.Slot + 1)
                    {
                        ReadAhead(node, field.Slot, int.MaxValue);
                    }

                    _walker.ReadAndShow(node, field);
                    continue;
                }

                var place = new Place(node, field);
                var stream = field.IsInstance ? interpreter.Locate(node, field) : node.Stream;
                if (path.Length > 1)
                {
                    var inner = interpreter.Enter(node, field, stream);
                    ReadToward(new TreeEntry(place, inner, null), path[1..]);
                    Leave(place, inner, stream);
                    continue;
                }

                var (kept, start) = (_keepsRecords ? new ArrayValue() : null, stream.Offset);
                node.Slots[field.Slot] = new Slot(kept);
                _walker.Within(new TreeEntry(place, new ArrayValue(), null), () =>
                    ReadRecords(node, field, stream, kept)
                );
                node.Slots[field.Slot] = new Slot(kept, new ByteRange(stream.Source, start, stream.Offset));
                interpreter.StartRecord();
            }
        });

    /// <summary>
    /// Reads a run of the sequence before any of it is shown, as an instance inside one field may use a later one.
    /// </summary>
    private void ReadAhead(Node node, int fromSlot, int endSlot)
    {
        try
        {
            foreach (
                var field in node
                    .Type.Fields.Take(fromSlot..endSlot)
                    .Where(field => field.Kind == FieldKind.Sequence && node.Slots[field.Slot] is null)
            )
            {
                interpreter.ReadField(node, field);
            }
        }
        catch (DataException)
        {
            _walker.IsSalvaging = true;
            node.Type.Fields[fromSlot..].ForEach(field => _walker.ReadAndShow(node, field));
            throw;
        }
    }

    /// <summary>Moves past a node whose fields were read one by one.</summary>
    private void Leave(Place place, Node inner, ByteStream outer)
    {
        if (inner.Stream != outer && !IsCutShort)
        {
            var end = inner.Stream.End ?? outer.Source.Length;
            outer.Offset =
                end == inner.Start || !outer.Source.Read(end - 1, 1).IsEmpty
                    ? end
                    : throw Fail(
                        RejectKind.Truncated,
                        place,
                        inner.Start,
                        $"it needs {Wording.Count(end - inner.Start, "byte")}, but the input ends first"
                    );
        }

        place.Node.Slots[place.Field.Slot] = new Slot(inner, new ByteRange(outer.Source, inner.Start, outer.Offset));
    }

    private void ReadRecords(Node node, Field field, ByteStream stream, ArrayValue? kept)
    {
        var count = field.Repeat == Repeat.Count ? interpreter.CountOf(node, field) : Int128.MaxValue;
        var mustAdvance = field.MustAdvance();
        var retained = 0L;
        var keptBytes = 0L;
        for (var index = 0L; index < count && !(field.Repeat == Repeat.ToEnd && interpreter.IsAtEnd(stream)); index++)
        {
            if (_walker.StopsBefore(index))
            {
                return;
            }

            var (place, before) = (new Place(node, field, index), (stream.Offset, stream.BitsLeft));
            var own = StreamOfRecord(place, stream);
            interpreter.StartRecord(own);
            var record = ReadRecord(place, own, kept);
            stream.Offset = own.Offset;
            _onRecord?.Invoke(record);
            if (field.Repeat == Repeat.Until && interpreter.IsLastItem(place, record))
            {
                return;
            }

            var isEmpty = before == (stream.Offset, stream.BitsLeft);
            if (isEmpty && mustAdvance)
            {
                throw Fail(
                    RejectKind.Invalid,
                    place,
                    stream.Offset,
                    "an item takes no bytes, so the repeat would never end"
                );
            }

            // The input's size bounds neither the memory of kept records nor the number of empty ones.
            if ((isEmpty || kept is not null) && ++retained > interpreter.Limits.MaxElements)
            {
                var why = isEmpty ? "take no bytes" : "are kept for an expression";
                throw Fail(
                    RejectKind.Limit,
                    place,
                    stream.Offset,
                    $"too many records {why}; use --limit, or raise --max-elements if that is expected"
                );
            }

            keptBytes += kept is null ? 0 : interpreter.HeldBytes + Interpreter.ValueBytes;
            if (keptBytes > MaxKeptBytes)
            {
                const string Cause =
                    "the records that are kept for an expression need more than half of the "
                    + "process's memory; use --limit, or give it more";
                throw Fail(RejectKind.Limit, place, stream.Offset, Cause);
            }
        }
    }

    private ByteStream StreamOfRecord(Place place, ByteStream stream) =>
        Messages?.MessageAt(stream.Offset) switch
        {
            null => stream,
            { Flaw: { } flaw } => throw Fail(RejectKind.Invalid, place, stream.Offset, flaw),
            { } message => new ByteStream(new MessageSource(stream.Source, message.End), message.Start)
            {
                Offset = stream.Offset,
            },
        };

    private Value? ReadRecord(Place place, ByteStream stream, ArrayValue? kept)
    {
        var (start, value, isRead) = (stream.Offset, default(Value), false);
        _walker.ReadThenShow(
            () => (value, isRead) = (interpreter.ReadItem(place, stream, begun => value = begun), true),
            () => isRead || value is not null ? Keep() : null
        );
        return value;

        TreeEntry Keep()
        {
            var range = new ByteRange(stream.Source, start, stream.Offset);
            kept?.Items.Add(value);
            kept?.Ranges.Add(range);
            return new TreeEntry(place, value, range, IsRecord: true);
        }
    }
}
