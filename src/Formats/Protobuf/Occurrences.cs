namespace Ingest.Formats.Protobuf;

/// <summary>
/// Linked lists of the places where fields occur on the wire, in one array that is used as a stack, so that rewriting a
/// message allocates nothing. A list is an entry too: its link is its first occurrence, and its <see cref="Entry.End"/>
/// its last.
/// </summary>
internal sealed class Occurrences
{
    public const int None = -1;

    public const string TooMany = "it has more than 8 million fields";

    private const int MaxEntries = 8_000_000;

    /// <summary>A rare huge message should not leave its memory with the thread.</summary>
    private const int KeptEntries = 1 << 16;

    private Entry[] _entries = new Entry[256];
    private int _count;

    /// <summary>The reference is valid until the next entry is added.</summary>
    public ref Entry this[int index] => ref _entries[index];

    /// <summary>Adds so many empty lists, and gives the index of the first.</summary>
    public int Reserve(int listCount)
    {
        var first = Add(listCount);
        for (var list = first; list < _count; list++)
        {
            Clear(list);
        }

        return first;
    }

    public void Clear(int list) => _entries[list] = new Entry { Next = None, End = list };

    public bool TryAppend(int list, WireType type, int start, int end)
    {
        var added = Add(1);
        _entries[added] = new Entry
        {
            Type = type,
            Start = start,
            End = end,
            Next = None,
        };
        _entries[_entries[list].End].Next = added;
        _entries[list].End = added;
        return _count <= MaxEntries;
    }

    /// <summary>Drops that entry and all that were added after it.</summary>
    public void Release(int first) => _count = first;

    public void Reset()
    {
        _count = 0;
        if (_entries.Length > KeptEntries)
        {
            _entries = new Entry[KeptEntries];
        }
    }

    private int Add(int more)
    {
        if (_count + more > _entries.Length)
        {
            Array.Resize(ref _entries, Math.Max(_count + more, _entries.Length * 2));
        }

        _count += more;
        return _count - more;
    }

    internal struct Entry
    {
        public WireType Type;
        public int Start;
        public int End;
        public int Next;
    }
}
