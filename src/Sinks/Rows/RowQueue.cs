using System.Runtime.CompilerServices;

namespace Ingest.Sinks.Rows;

/// <summary>
/// For a batch of many tables: their rows in the order they are written, to be dealt out when somebody asks for them.
/// So a mark is one number, and a decoder does not wait for memory at each row, as it would with thousands of buffers.
/// </summary>
/// <param name="written">Holds the rows until the queue is cleared, so that dealt rows can be taken back too.</param>
internal sealed unsafe class RowQueue(TableRows written)
{
    private Entry[] _entries = new Entry[256];
    private int _dealtCount;

    /// <summary>By table id. It is all zeros between two dealings.</summary>
    private Share[] _shares = [];

    /// <summary>The number of entries, which is a place to roll back to.</summary>
    public int Count { get; private set; }

    public long ByteCount => written.Buffer.Length;

    /// <summary>What is written from here to the next call belongs to this table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TableRows Begin(int tableId)
    {
        var count = Count;
        var entries = count < _entries.Length ? _entries : Grow();
        entries[count] = EndAs(tableId);
        Count = count + 1;
        return written;
    }

    /// <summary>Appends the rows that are new since the last call to their tables.</summary>
    public void DealTo(TableRows[] tables)
    {
        if (_dealtCount < Count)
        {
            MeasureShares(tables.Length);
            MakeRoom(tables);
            CopyRows();
            Array.Clear(_shares);
            _dealtCount = Count;
        }
    }

    public void RollBack(int place, TableRows[] tables)
    {
        for (; _dealtCount > place; _dealtCount--)
        {
            var slice = SliceAt(_dealtCount - 1);
            tables[slice.TableId].Buffer.Length -= slice.ByteCount;
            tables[slice.TableId].Count -= slice.RowCount;
        }

        if (place < Count)
        {
            written.Buffer.Length = _entries[place].Start;
            written.Count = _entries[place].RowsBefore;
            Count = place;
        }
    }

    /// <summary>Where the rows since a place lie in their tables, once they are dealt.</summary>
    public List<RowSlice> FindSince(int place, TableRows[] tables)
    {
        var slices =
            from slice in Enumerable.Range(place, Count - place).Select(SliceAt)
            group slice by slice.TableId into table
            orderby table.Key
            let byteCount = table.Sum(slice => slice.ByteCount)
            let start = tables[table.Key].Buffer.Length - byteCount
            select new RowSlice(table.Key, start, byteCount, table.Sum(slice => slice.RowCount));
        return [.. slices];
    }

    public void Clear(int keepBytes)
    {
        written.Buffer.Reset(keepBytes);
        written.Count = 0;
        Count = 0;
        _dealtCount = 0;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Entry[] Grow()
    {
        Array.Resize(ref _entries, 2 * Count);
        return _entries;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Entry EndAs(int tableId) => new(tableId, written.Buffer.Length, written.Count);

    /// <summary>An entry's rows, and where they lie in the queue.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private RowSlice SliceAt(int index) => Between(_entries[index], EntryAfter(index));

    /// <summary>
    /// The same for an entry and those of its table that follow it. The index moves to the last of them.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private RowSlice TakeRunAt(ref int index)
    {
        var first = _entries[index];
        while (index + 1 < Count && _entries[index + 1].TableId == first.TableId)
        {
            index++;
        }

        return Between(first, EntryAfter(index));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Entry EntryAfter(int index) => index + 1 < Count ? _entries[index + 1] : EndAs(tableId: 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static RowSlice Between(Entry first, Entry next) =>
        new(first.TableId, first.Start, next.Start - first.Start, next.RowsBefore - first.RowsBefore);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeasureShares(int tableCount)
    {
        Array.Resize(ref _shares, tableCount);
        for (var index = _dealtCount; index < Count; index++)
        {
            var slice = TakeRunAt(ref index);
            ref var share = ref _shares[slice.TableId];
            share.ByteCount += slice.ByteCount;
            share.RowCount += slice.RowCount;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MakeRoom(TableRows[] tables)
    {
        for (var id = 0; id < tables.Length; id++)
        {
            ref var share = ref _shares[id];
            if (share.ByteCount > 0)
            {
                var buffer = tables[id].Buffer;
                buffer.Reserve(share.ByteCount);
                share.Address = (byte*)buffer.Cursor;
                buffer.Advance(share.ByteCount);
                tables[id].Count += share.RowCount;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CopyRows()
    {
        var rows = written.Buffer.Span;
        for (var index = _dealtCount; index < Count; index++)
        {
            var slice = TakeRunAt(ref index);
            ref var share = ref _shares[slice.TableId];
            rows.Slice(slice.Start, slice.ByteCount).CopyTo(new Span<byte>(share.Address, slice.ByteCount));
            share.Address += slice.ByteCount;
        }
    }

    private readonly record struct Entry(int TableId, int Start, int RowsBefore);

    /// <summary>What one table gets, and where in its pinned buffer the next row goes.</summary>
    private struct Share
    {
        public int ByteCount;
        public int RowCount;
        public byte* Address;
    }
}
