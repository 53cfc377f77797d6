using Ingest.Parsers.Model;

namespace Ingest.Parsers.Interpreting;

internal readonly record struct ItemAndRange(Value? Value, ByteRange Range);

/// <summary>
/// The later items of a long repeat. They were read and checked once, but as a tree they would take a hundred times
/// their bytes, so they are read again when they are wanted, a few at a time. Threads may share them.
/// </summary>
/// <param name="first">The place of the first of them.</param>
/// <param name="stream">The stream that they were read from.</param>
/// <param name="cursors">Where the streams around them stood meanwhile.</param>
internal sealed class DroppedItems(Interpreter reader, Place first, ByteStream stream, ByteStream[] cursors)
{
    private const int MaxGroupItems = 32;
    private const int MaxGroupTreeBytes = 256 << 10;

    private readonly Limits _limits = reader.Limits;
    private readonly IReadOnlySet<Field>? _opaque = reader.Opaque;
    private readonly bool _skipsChecks = reader.SkipsChecks;
    private readonly List<GroupStart> _starts = [];

    /// <summary>A few, as an item's instances often use its neighbours, and each thread is at its own place.</summary>
    private readonly Group?[] _recent = new Group?[8];

    /// <summary>Groups that were wanted out of turn, as a table's are. They stay while there is room.</summary>
    private Group?[]? _lookedUp;
    private long _lookedUpBytes;
    private Group? _latest;
    private long _openGroupBytes;

    /// <summary>The number of items in the whole array.</summary>
    public int EndIndex { get; private set; } = (int)first.Index;

    /// <summary>Unlike other items, each record starts on a whole byte.</summary>
    public bool AreRecords { get; init; }

    public ByteSource Source { get; set; } = stream.Source;

    public ItemAndRange this[int index]
    {
        get
        {
            var group = _latest;
            if (group is null || index < group.FirstIndex || index >= group.FirstIndex + group.Items.Length)
            {
                _latest = group = GroupOf(index);
            }

            return group.Items[index - group.FirstIndex];
        }
    }

    /// <summary>Notes the next item, once it has been read.</summary>
    public void Add(StreamMark start, long treeBytes)
    {
        if (_starts.Count == 0 || EndIndex - _starts[^1].Index == MaxGroupItems || _openGroupBytes > MaxGroupTreeBytes)
        {
            _starts.Add(new GroupStart(EndIndex, start));
            _openGroupBytes = 0;
        }

        _openGroupBytes += treeBytes;
        EndIndex++;
    }

    private Group GroupOf(int index)
    {
        var found = _starts.BinarySearch(new GroupStart(index, default), GroupStart.ByIndex);
        var number = found >= 0 ? found : ~found - 1;
        if ((Recent(number) ?? _lookedUp?[number]) is { } known)
        {
            return known;
        }

        var isInTurn = number == 0 || Recent(number - 1) is not null;
        var group = _recent[number % _recent.Length] = Read(number);
        if (!isInTurn && Interlocked.Add(ref _lookedUpBytes, group.TreeBytes) <= _limits.MaxTreeBytes / 4)
        {
            (_lookedUp ??= new Group?[_starts.Count])[number] = group;
        }

        return group;
    }

    private Group? Recent(int number) =>
        _recent[number % _recent.Length] is { } group && group.FirstIndex == _starts[number].Index ? group : null;

    private Group Read(int number)
    {
        var start = _starts[number];
        var items = new ItemAndRange[(number + 1 < _starts.Count ? _starts[number + 1].Index : EndIndex) - start.Index];
        var cursor = stream.Fork(start.Mark, Source);
        var interpreter = new Interpreter(_limits) { Opaque = _opaque, SkipsChecks = _skipsChecks };
        var treeBytes = interpreter.ReadAgain(first with { Index = start.Index }, AreRecords, cursors, cursor, items);

        // An instance that is computed later must find the stream where the other items' instances do.
        cursor.Mark = stream.Mark;
        return new Group(start.Index, items, treeBytes);
    }

    private sealed record Group(int FirstIndex, ItemAndRange[] Items, long TreeBytes);

    private readonly record struct GroupStart(int Index, StreamMark Mark)
    {
        public static readonly IComparer<GroupStart> ByIndex = Comparer<GroupStart>.Create(
            (left, right) => left.Index.CompareTo(right.Index)
        );
    }
}
