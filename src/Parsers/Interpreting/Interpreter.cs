using System.Runtime.CompilerServices;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Checksums;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Interpreting;

/// <summary>
/// Runs the whole language, builds a tree that knows each field's bytes, and words every data error.
/// Each thread needs its own. Methods throw <see cref="DataException"/>.
/// </summary>
internal sealed partial class Interpreter(Limits limits)
{
    private readonly List<ByteStream> _cursors = [];
    private readonly HashSet<(Node, Field)> _pendingInstances = [];
    private Place? _place;
    private ByteStream? _placeStream;
    private long _placeStart;
    private long _elements;
    private long _inflatedBytes;
    private long _instanceReads;

    /// <summary>An estimate of the memory that the record's tree takes.</summary>
    private long _treeBytes;

    public Limits Limits { get; } = limits;

    /// <summary>Fields whose bytes are passed over unread, to find a record's end quickly.</summary>
    public IReadOnlySet<Field>? Opaque { get; set; }

    /// <summary>
    /// Passes over <c>contents</c>, <c>valid</c> and checksums, to learn how long a damaged record says it is.
    /// </summary>
    public bool SkipsChecks { get; set; }

    /// <summary>Holds fields to their <c>-usual</c> rules too.</summary>
    public bool ChecksUsual { get; set; }

    /// <summary>Keeps the items of long repeats too, with the instances that are read for them.</summary>
    public bool KeepsAllItems { get; set; }

    /// <summary>About the memory that has been read into since the record started.</summary>
    public long HeldBytes => _treeBytes + _inflatedBytes;

    /// <summary>Gives the checksum of a range by a faster way, or null if it has none.</summary>
    public Func<Checksum, ByteRange, ulong?>? ChecksumShortcut { get; set; }

    /// <summary>
    /// Renews the allowances for items and inflated bytes. With a cursor, expressions that name its stream
    /// through another node, as <c>_root._io</c> does, get the cursor.
    /// </summary>
    public void StartRecord(ByteStream? cursor = null)
    {
        _elements = _inflatedBytes = _instanceReads = _treeBytes = _searchedEnd = 0;
        _place = null;
        _pendingInstances.Clear();
        _cursors.Clear();
        if (cursor is not null)
        {
            _cursors.Add(cursor);
        }
    }

    /// <summary>Lets go of the last record, and of the memory that a rare large one took.</summary>
    public void Release()
    {
        StartRecord();
        _placeStream = null;
        _outputs = null;
        _scratch.Reset(ByteBuffer.LargeBytes);
    }

    /// <summary>
    /// A top-level node with nothing read yet. Keep it, as it holds what was decoded if reading fails.
    /// </summary>
    public Node Begin(UserType type, ByteStream stream, IReadOnlyList<Value?> arguments) =>
        Begin(new Node(type, stream, null, null), arguments);

    /// <summary>Reads the fields of the sequence that are still unread.</summary>
    public void ReadSequence(Node node)
    {
        foreach (var field in node.Type.Fields)
        {
            if (field.Kind == FieldKind.Sequence && node.Slots[field.Slot] is null)
            {
                ReadField(node, field);
            }
        }
    }

    /// <summary>Reads the next field of the sequence.</summary>
    public void ReadField(Node node, Field field)
    {
        if (IsPresent(node, field))
        {
            ReadInto(node, field, node.Stream);
        }

        foreach (var holder in SkipsChecks ? [] : field.AwaitingChecksums)
        {
            if (node.Slots[holder.Slot] is { Value: { } stored, Range: { } range })
            {
                (_place, _placeStream, _placeStart) = (new Place(node, holder), node.Stream, range.Start);
                VerifyChecksum(holder.Checksum!, node, stored, range.Start);
            }
        }
    }

    /// <summary>Tests a field's <c>if</c>, and marks the field as absent if it fails.</summary>
    public bool IsPresent(Node node, Field field)
    {
        MoveTo(new Place(node, field), node.Stream);
        if (field.If is null || Test(field.If, new Scope(node)))
        {
            return true;
        }

        node.Slots[field.Slot] = new Slot(null);
        return false;
    }

    /// <summary>A field's value. An instance is read or computed on first use.</summary>
    public Value? Get(Node node, Field field)
    {
        if (node.Slots[field.Slot] is { } slot)
        {
            RequireSettled(node, field, slot.Value);
            return slot.Value;
        }

        if (!field.IsInstance)
        {
            throw Fail(RejectKind.Invalid, $"it uses '{field.Name}', which has not been read at that point");
        }

        if (!_pendingInstances.Add((node, field)))
        {
            throw Fail(RejectKind.Invalid, $"instance '{field.Name}' depends on itself");
        }

        var (place, stream, start, cursorCount) = (_place, _placeStream, _placeStart, _cursors.Count);
        var treeBytes = _treeBytes;
        try
        {
            EnsureStack();
            ComputeInstance(node, field);
            return node.Slots[field.Slot]!.Value;
        }
        finally
        {
            (_place, _placeStream, _placeStart) = (place, stream, start);
            _cursors.RemoveRange(cursorCount, _cursors.Count - cursorCount);
            _pendingInstances.Remove((node, field));
            if (node.IsTransient)
            {
                _treeBytes = treeBytes;
            }
        }
    }

    /// <summary>
    /// A field's value for storing or showing. An instance that rests on an absent field is absent too, and a
    /// lenient one is absent whatever is wrong with it, short of a limit.
    /// </summary>
    public Value? GetOrNull(Node node, Field field, bool isLenient)
    {
        try
        {
            return Get(node, field);
        }
        catch (DataException failure)
            when (field.IsInstance && (failure.IsAbsence || (isLenient && failure.Kind != RejectKind.Limit)))
        {
            return null;
        }
    }

    /// <summary>The cursor that an instance reads from, placed at its <c>pos</c>.</summary>
    public ByteStream Locate(Node node, Field instance)
    {
        var scope = new Scope(node);
        var stream = CursorOf(instance.Io is null ? node.Stream : Expect<StreamValue>(instance.Io, scope).Stream);
        if (instance.Pos is null)
        {
            return stream;
        }

        var position = Integer(instance.Pos, scope);
        if (position < 0 || position > (stream.End - stream.Start ?? long.MaxValue / 2))
        {
            var size = stream.End is null ? "" : $" of {Wording.Count(stream.Size, "byte")}";
            throw Fail(RejectKind.Invalid, $"its position {position} is outside its stream{size}");
        }

        return stream.Fork(stream.Start + (long)position);
    }

    /// <summary>An error about a field that has been read, such as a value that does not fit its column.</summary>
    public static DataException FailAt(Place place, RejectKind kind, string cause)
    {
        var range = place.Node.Slots.ElementAtOrDefault(place.Field.Slot) switch
        {
            { Value: ArrayValue array } when place.Index >= 0 && place.Index < array.Ranges.Count => array.Ranges[
                (int)place.Index
            ],
            { Range: { } read } => read,
            _ => new ByteRange(place.Node.Stream.Source, place.Node.Start, place.Node.Start),
        };
        range = range.Source.Origin ?? range;
        return new DataException(kind, cause, place.ToString(), range.Start, range.End - range.Start);
    }

    private void ComputeInstance(Node node, Field field)
    {
        if (!IsPresent(node, field))
        {
            return;
        }

        if (field.Value is { } value)
        {
            _placeStart = node.Start;
            node.Slots[field.Slot] = new Slot(Evaluate(value, new Scope(node)));
            return;
        }

        // Instances that point at each other can make a tree far larger than the input.
        if (++_instanceReads > Math.Max(Limits.MaxElements, Limits.Default.MaxElements))
        {
            throw TooManyElements();
        }

        var cursor = Locate(node, field);
        _cursors.Add(cursor);
        ReadInto(node, field, cursor);
    }

    private Node Begin(Node node, IReadOnlyList<Value?> arguments)
    {
        if (node.Depth > Limits.MaxDepth)
        {
            throw Fail(
                RejectKind.Limit,
                $"types nest more than {Limits.MaxDepth} deep; raise {Limits.Names.MaxDepth} if that is expected"
            );
        }

        EnsureStack();
        GrowTree(ValueBytes + (node.Slots.Length * ValueBytes));
        node.IsTransient |= _isReadingAgain;
        for (var slot = 0; slot < arguments.Count; slot++)
        {
            node.Slots[slot] = new Slot(arguments[slot]);
        }

        if (node.Type.EndianSwitch is { } choice)
        {
            var scope = new Scope(node);
            var on = Evaluate(choice.On, scope);
            node.Endian = choice.Cases.FirstOrDefault(option => Matches(on, option.Case, scope))?.Endian
                ?? throw Fail(RejectKind.Invalid, $"no byte order is listed for {Wording.Of(on)}");
        }

        return node;
    }

    /// <summary>
    /// The newest cursor on a stream: while an instance is read, <c>_io.pos</c> is where that reading stands.
    /// </summary>
    private ByteStream CursorOf(ByteStream stream)
    {
        for (var index = _cursors.Count - 1; index >= 0; index--)
        {
            if (_cursors[index].Original == stream.Original)
            {
                return _cursors[index];
            }
        }

        return stream;
    }

    private void MoveTo(Place place, ByteStream stream) =>
        (_place, _placeStream, _placeStart) = (place, stream, stream.Offset);

    private void EnsureStack()
    {
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw Fail(RejectKind.Limit, "types and instances nest too deeply to follow");
        }
    }

    private void GrowTree(long bytes)
    {
        RequireRoom(bytes);
        _treeBytes += bytes;
    }

    private void RequireRoom(long bytes)
    {
        if (_treeBytes + bytes > Limits.MaxTreeBytes)
        {
            var cause =
                $"the layout needs more of the input in memory at once than the limit of "
                + $"{Limits.MaxTreeBytes >> 20} MiB, a third of what the process has; give it more memory";
            throw Fail(RejectKind.Limit, cause);
        }
    }

    private DataException TooManyElements() =>
        Fail(
            RejectKind.Limit,
            $"the record has more than {Limits.MaxElements} repeated items; raise {Limits.Names.MaxElements} if that is expected"
        );

    private DataException Fail(RejectKind kind, string cause, long? neededEnd = null, bool isAbsence = false)
    {
        var range =
            _place is null || _placeStream is not { } stream
                ? default
                : stream.Source.Origin
                    ?? new ByteRange(stream.Source, _placeStart, Math.Max(_placeStart, stream.Offset));
        return new DataException(kind, cause, _place?.ToString(), range.Start, range.End - range.Start)
        {
            NeededEnd = neededEnd,
            IsAbsence = isAbsence,
        };
    }
}
