using System.Collections.Immutable;

namespace Ingest.Parsers.State;

/// <summary>
/// The entries of a state variable that is a map: those of the last snapshot, and cells for the keys that have been
/// used since. An entry counts only if it is newer than the last setting of the whole map.
/// </summary>
/// <param name="whole">What the whole map was last set to, which is what a key with no entry reads as.</param>
internal sealed class StateMap(StateCell whole, int maxEntries)
{
    private readonly Dictionary<long, StateCell> _cells = [];
    private readonly StateCell _count = new();
    private readonly StateCell _spareWhole = new();
    private readonly StateCell _spareEntry = new();

    /// <summary>The keys that were written in the record that began at <see cref="_writtenSince"/>.</summary>
    private readonly List<long> _written = [];

    private long _writtenSince;
    private ImmutableSortedDictionary<long, StateValue> _loaded = VariableSnapshot.Unknown.Entries;
    private long _loadTime;
    private long _lastWriteTime;

    public void Load(ImmutableSortedDictionary<long, StateValue> entries, long time)
    {
        _loaded = entries;
        _loadTime = time;
        _cells.Clear();
        _written.Clear();
        _count.Hold(StateValue.Of(entries.Count), time);
    }

    /// <summary>A cell with a key's value at a time. It is good until the next call.</summary>
    public StateCell Find(long key, long time)
    {
        var fallback = whole.At(time, _spareWhole);
        var entry = CellOf(key)?.At(time, _spareEntry);
        return entry?.Time >= fallback.Time ? entry : fallback;
    }

    /// <returns>False if the key is new and the map is full.</returns>
    public bool TryWrite(long key, StateValue value, long time, long recordStart)
    {
        var cell = CellOf(key);
        var hadEntry = cell is not null && IsEntry(cell, whole);
        var change = (NeedsEntry(value, whole) ? 1 : 0) - (hadEntry ? 1 : 0);
        if (_count.Word + change > maxEntries)
        {
            return false;
        }

        if (change != 0)
        {
            _count.Write(StateValue.Of(_count.Word + change), time, recordStart);
        }

        cell ??= AddCell(key, StateValue.Unknown, time: -1);
        NoteWritten(key, cell, recordStart);
        cell.Write(value, time, recordStart);
        _lastWriteTime = time;
        return true;
    }

    /// <summary>Call it when the whole map has been set.</summary>
    public void NoteEmptied(long time, long recordStart) => _count.Write(StateValue.Of(0), time, recordStart);

    public void UndoSince(long recordStart)
    {
        _count.UndoSince(recordStart);
        if (_writtenSince != recordStart)
        {
            return;
        }

        foreach (var key in _written)
        {
            var cell = _cells[key];
            cell.UndoSince(recordStart);

            // A search after damage tries keys without number.
            if (cell.Time < 0)
            {
                _cells.Remove(key);
            }
        }

        _written.Clear();
    }

    public ImmutableSortedDictionary<long, StateValue> ToEntries() => GatherEntries(StateStore.Latest);

    /// <summary>The entries at the start of the present record. It costs only what has changed.</summary>
    public ImmutableSortedDictionary<long, StateValue> EntriesAt(long recordStart)
    {
        if (Math.Max(_lastWriteTime, whole.Time) <= _loadTime)
        {
            return _loaded;
        }

        _loaded = GatherEntries(recordStart);
        _loadTime = recordStart;
        foreach (var (key, cell) in _cells)
        {
            if (cell.Time <= recordStart)
            {
                _cells.Remove(key);
            }
        }

        return _loaded;
    }

    private ImmutableSortedDictionary<long, StateValue> GatherEntries(long time)
    {
        var fallback = whole.At(time, _spareWhole);
        var wasEmptied = fallback.Time > _loadTime;
        var entries = (wasEmptied ? _loaded.Clear() : _loaded).ToBuilder();
        foreach (var (key, latest) in _cells)
        {
            var cell = latest.At(time, _spareEntry);
            if (cell.Time <= _loadTime)
            {
                continue;
            }

            if (IsEntry(cell, fallback))
            {
                entries[key] = cell.Value;
            }
            else
            {
                entries.Remove(key);
            }
        }

        return entries.ToImmutable();
    }

    /// <summary>An unknown value takes no room where a key with no entry is unknown too.</summary>
    private static bool NeedsEntry(StateValue value, StateCell fallback) => value.IsKnown || fallback.IsKnown;

    private static bool IsEntry(StateCell cell, StateCell fallback) =>
        cell.Time >= fallback.Time && NeedsEntry(cell.Value, fallback);

    private StateCell? CellOf(long key)
    {
        if (_cells.TryGetValue(key, out var cell))
        {
            return cell;
        }

        return _loaded.TryGetValue(key, out var value) ? AddCell(key, value, _loadTime) : null;
    }

    private StateCell AddCell(long key, StateValue value, long time)
    {
        var cell = new StateCell();
        cell.Hold(value, time);
        _cells.Add(key, cell);
        return cell;
    }

    private void NoteWritten(long key, StateCell cell, long recordStart)
    {
        if (_writtenSince != recordStart)
        {
            _written.Clear();
            _writtenSince = recordStart;
        }

        if (cell.Time <= recordStart)
        {
            _written.Add(key);
        }
    }
}
