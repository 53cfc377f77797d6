namespace Ingest.Parsers.Importing.Proto;

/// <summary>
/// Linked lists of the places where fields occur on the wire, in one array that is used as a stack, so that rewriting a message
/// allocates nothing. A list is an entry too: its link is its first occurrence, and its <see cref="Entry.End"/> its last.
/// </summary>
internal sealed class Occurrences
{
    public const int None = -1;

    public const string TooMany = "it has more than 8 million fields";

    private const int MaxEntries = 8_000_000;

    /// <summary>A rare huge message should not leave its memory with the thread.</summary>
    private const int KeptEntries = 1 << 16;

    private Entry[] entries = new Entry[256];
    private int count;

    /// <summary>The reference is valid until the next entry is added.</summary>
    public ref Entry this[int index] => ref entries[index];

    /// <summary>Adds so many empty lists, and gives the index of the first.</summary>
    public int Reserve(int listCount)
    {
        var first = Add(listCount);
        for (var list = first; list < count; list++)
        {
            Clear(list);
        }

        return first;
    }

    public void Clear(int list) => entries[list] = new Entry { Next = None, End = list };

    public bool TryAppend(int list, WireType type, int start, int end)
    {
        var added = Add(1);
        entries[added] = new Entry { Type = type, Start = start, End = end, Next = None };
        entries[entries[list].End].Next = added;
        entries[list].End = added;
        return count <= MaxEntries;
    }

    /// <summary>Drops that entry and all that were added after it.</summary>
    public void Release(int first) => count = first;

    public void Reset()
    {
        count = 0;
        entries = entries.Length > KeptEntries ? new Entry[KeptEntries] : entries;
    }

    private int Add(int more)
    {
        if (count + more > entries.Length)
        {
            Array.Resize(ref entries, Math.Max(count + more, entries.Length * 2));
        }

        count += more;
        return count - more;
    }

    internal struct Entry
    {
        public WireType Type;
        public int Start;
        public int End;
        public int Next;
    }
}
