using System.Runtime.CompilerServices;

namespace Ingest.Parsers.Records;

/// <summary>One thread's working memory for putting a run of records in the order of their cases.</summary>
internal sealed class CaseQueue
{
    /// <summary>About a batch of small records, and still within the processor's cache.</summary>
    public const int Capacity = 1 << 16;

    public const int MaxArms = 1 << 16;

    private readonly Entry[] _added = new Entry[Capacity];
    private readonly Entry[] _sorted = new Entry[Capacity];
    private int[] _starts = [];

    public int Count { get; private set; }

    /// <summary>After a run had to be taken back, this many records are read in their own order.</summary>
    public long RecordsToRest { get; set; }

    public void Clear(int groupCount)
    {
        Count = 0;
        Array.Resize(ref _starts, groupCount + 1);
        Array.Clear(_starts);
    }

    /// <param name="distance">The record's offset from the first one's.</param>
    public void Add(int distance, int armIndex, int group)
    {
        _added[Count] = new Entry(distance, (ushort)Count, (ushort)armIndex);
        _starts[group + 1]++;
        Count++;
    }

    /// <summary>The records by group. Those of one group keep their order.</summary>
    /// <param name="groups">By the index of an arm.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<Entry> Sort(int[] groups)
    {
        for (var group = 1; group < _starts.Length; group++)
        {
            _starts[group] += _starts[group - 1];
        }

        foreach (var entry in _added.AsSpan(0, Count))
        {
            _sorted[_starts[groups[entry.ArmIndex]]++] = entry;
        }

        return _sorted.AsSpan(0, Count);
    }

    /// <param name="Number">How many records of the run come before it.</param>
    internal readonly record struct Entry(int Distance, ushort Number, ushort ArmIndex);
}
