namespace Ingest.Parsers.Interpreting;

internal readonly record struct ItemAndRange(Value? Value, ByteRange Range);

/// <summary>
/// The later items of a long repeat. They were read and checked once, but as a tree they would take a hundred times
/// their bytes, so they are read again when they are wanted, a group at a time. Threads may share them.
/// </summary>
/// <param name="reader">The interpreter that is about to read them for the first time.</param>
/// <param name="first">The place of the first of them.</param>
/// <param name="stream">The stream that they are read from.</param>
internal sealed class DroppedItems(InterpreterState reader, Place first, ByteStream stream)
{
    private const int MaxGroupItems = 32;
    private const int MaxGroupTreeBytes = 256 << 10;

    private readonly Limits _limits = reader.Limits;
    private readonly ReadMode _mode = new()
    {
        Opaque = reader.Mode.Opaque,
        SkipsChecks = reader.Mode.SkipsChecks,
        Trusted = reader.Mode.Trusted,
    };

    /// <summary>Where the streams around the items stood while those were read.</summary>
    private readonly ByteStream[] _cursors = reader.Cursors.CopyAround(first.Node);
    private readonly List<GroupStart> _starts = [];

    /// <summary>A few, as an item's instances often use its neighbours, and each thread is at its own place.</summary>
    private readonly Group?[] _recent = new Group?[8];

    /// <summary>Groups that were wanted out of turn, as in a look-up. They stay while there is room.</summary>
    private Group?[]? _lookedUp;
    private long _lookedUpBytes;
    private Group? _latest;
    private long _openGroupBytes;

    /// <summary>The number of items in the whole array.</summary>
    public int EndIndex { get; private set; } = (int)first.Index;

    /// <summary>Unlike other items, each record starts on a whole byte.</summary>
    public bool AreRecords { get; init; }

    public ByteSource Source { get; set; } = stream.Source;

    private bool IsLastGroupFull =>
        EndIndex - _starts[^1].Index == MaxGroupItems || _openGroupBytes > MaxGroupTreeBytes;

    public ItemAndRange this[int index]
    {
        get
        {
            var group = _latest;
            if (group is null || !group.Holds(index))
            {
                group = GroupOf(index);
                _latest = group;
            }

            return group.Items[index - group.FirstIndex];
        }
    }

    /// <summary>Notes the next item, once it has been read.</summary>
    public void Add(StreamMark start, long treeBytes)
    {
        if (_starts.Count == 0 || IsLastGroupFull)
        {
            _starts.Add(new GroupStart(EndIndex, start));
            _openGroupBytes = 0;
        }

        _openGroupBytes += treeBytes;
        EndIndex++;
    }

    private Group GroupOf(int index)
    {
        var found = _starts.BinarySearch(new GroupStart(index, Mark: default), GroupStart.ByIndex);
        var number = found >= 0 ? found : ~found - 1;
        if ((Recent(number) ?? _lookedUp?[number]) is { } known)
        {
            return known;
        }

        var isInTurn = number == 0 || Recent(number - 1) is not null;
        var group = ReadAgain(number);
        _recent[number % _recent.Length] = group;
        if (!isInTurn)
        {
            KeepIfThereIsRoom(number, group);
        }

        return group;
    }

    private void KeepIfThereIsRoom(int number, Group group)
    {
        var keptBytes = Interlocked.Add(ref _lookedUpBytes, group.TreeBytes);
        if (keptBytes <= _limits.MaxTreeBytes / 4)
        {
            _lookedUp ??= new Group?[_starts.Count];
            _lookedUp[number] = group;
        }
    }

    private Group? Recent(int number) =>
        _recent[number % _recent.Length] is { } group && group.FirstIndex == _starts[number].Index ? group : null;

    private Group ReadAgain(int number)
    {
        var start = _starts[number];
        var endIndex = number + 1 < _starts.Count ? _starts[number + 1].Index : EndIndex;
        var cursor = stream.Fork(start.Mark, Source);
        var state = StateAt(cursor);
        var fields = new FieldReader(state);
        fields.Nodes.MakesTransientNodes = true;

        var items = new ItemAndRange[endIndex - start.Index];
        var treeBytes = 0L;
        for (var index = 0; index < items.Length; index++)
        {
            state.Budget.TreeBytes = RecordBudget.ValueBytes;
            items[index] = ReadItem(fields, first with { Index = start.Index + index }, cursor);
            treeBytes += state.Budget.TreeBytes;
        }

        // An instance that is computed later must find the stream where the other items' instances do.
        cursor.Mark = stream.Mark;
        return new Group(start.Index, items, treeBytes);
    }

    private InterpreterState StateAt(ByteStream cursor)
    {
        var state = new InterpreterState(_limits, _mode);
        foreach (var outer in _cursors)
        {
            state.Cursors.Add(outer.Fork(outer.Mark));
        }

        state.Cursors.Add(cursor);
        return state;
    }

    private ItemAndRange ReadItem(FieldReader fields, Place place, ByteStream cursor)
    {
        var start = FieldReader.StartOf(place.Field, cursor);
        var value = fields.ReadItem(place, cursor);
        var item = new ItemAndRange(value, cursor.RangeFrom(start));

        // The answer is known, but the test may fix the value of an instance, as it did the first time.
        fields.Repeats.IsLastItem(place, value);
        if (AreRecords)
        {
            cursor.BitsLeft = 0;
        }

        return item;
    }

    private sealed record Group(int FirstIndex, ItemAndRange[] Items, long TreeBytes)
    {
        public bool Holds(int index) => index >= FirstIndex && index < FirstIndex + Items.Length;
    }

    private readonly record struct GroupStart(int Index, StreamMark Mark)
    {
        public static readonly IComparer<GroupStart> ByIndex = Comparer<GroupStart>.Create(
            (left, right) => left.Index.CompareTo(right.Index)
        );
    }
}
