using System.Runtime.CompilerServices;

namespace Ingest.Sinks.Rows;

/// <summary>
/// For a batch of many tables: how full each was when it was first written to after a mark. So marking, rolling back
/// and weighing take a time that depends on the tables that got rows, and not on all of them.
/// </summary>
internal sealed class RowJournal
{
    private Entry[] _entries = new Entry[256];
    private int _count;

    /// <summary>Counts the marks. A table that was noted since the last one is not noted again.</summary>
    private long _period = 1;
    private int _periodStart;
    private long _bytesBeforePeriod;

    /// <summary>Call it before writing to a table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Note(TableRows table, int tableId)
    {
        if (table.NotedPeriod != _period)
        {
            Add(table, tableId);
        }
    }

    public long CountBytes(ReadOnlySpan<TableRows> tables)
    {
        var bytes = _bytesBeforePeriod;
        for (var index = _periodStart; index < _count; index++)
        {
            bytes += tables[_entries[index].TableId].Buffer.Length - _entries[index].Bytes;
        }

        return bytes;
    }

    /// <returns>The place to roll back to.</returns>
    public int Mark(ReadOnlySpan<TableRows> tables)
    {
        _bytesBeforePeriod = CountBytes(tables);
        _periodStart = _count;
        _period++;
        return _count;
    }

    public void RollBack(ReadOnlySpan<TableRows> tables, int place)
    {
        Mark(tables);
        while (_count > place)
        {
            var entry = _entries[--_count];
            var table = tables[entry.TableId];
            _bytesBeforePeriod -= table.Buffer.Length - entry.Bytes;
            table.Buffer.Length = entry.Bytes;
            table.Count = entry.Rows;
        }

        _periodStart = _count;
    }

    /// <summary>How full each table was at a mark, for those that were written to since.</summary>
    public IEnumerable<Entry> Since(int place) =>
        _entries[place.._count].DistinctBy(entry => entry.TableId).OrderBy(entry => entry.TableId);

    public void Clear()
    {
        _count = 0;
        _periodStart = 0;
        _bytesBeforePeriod = 0;
        _period++;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Add(TableRows table, int tableId)
    {
        if (_count == _entries.Length)
        {
            Array.Resize(ref _entries, 2 * _count);
        }

        _entries[_count++] = new Entry(tableId, table.Buffer.Length, table.Count);
        table.NotedPeriod = _period;
    }

    public readonly record struct Entry(int TableId, int Bytes, int Rows);
}
