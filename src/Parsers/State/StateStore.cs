using System.Runtime.CompilerServices;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.State;

/// <summary>
/// A layout's state while one thread reads records. Both decoders use it. What a record changes is pending until the
/// record has been read whole, so one that fails changes nothing.
/// </summary>
internal sealed class StateStore
{
    /// <summary>As the time of a reading: the latest.</summary>
    public const long Latest = long.MaxValue;

    /// <summary>The time, which each change moves on by one, whether or not it has an effect.</summary>
    internal long Now;

    private readonly StateCell[] _cells;
    private readonly StateMap?[] _maps;
    private readonly StateCell _spare = new();
    private long _recordStart;

    /// <summary>What was last loaded, and when.</summary>
    private StateSnapshot? _loaded;
    private long _loadTime;

    /// <summary>A store in which all is unknown.</summary>
    public StateStore(LayoutState layout, int maxEntries)
    {
        Layout = layout;
        _cells = [.. layout.Variables.Select(_ => new StateCell())];
        _maps = [.. layout.Variables.Select(each => each.IsMap ? new StateMap(_cells[each.Slot], maxEntries) : null)];
    }

    public LayoutState Layout { get; }

    /// <summary>
    /// It belongs to a header that threads share, so it takes no more changes and is read under a lock.
    /// </summary>
    public bool IsSealed { get; set; }

    public RecordStartState RecordStart => field ??= new RecordStartState(this);

    /// <summary>
    /// A cell with a variable's value at a time of the present record. It is good until the next call.
    /// </summary>
    public StateCell Find(int slot, long time) => Find(_cells[slot], time);

    /// <summary>A variable's cell, which stays the same. Compiled code looks it up once.</summary>
    public StateCell CellOf(int slot) => _cells[slot];

    /// <inheritdoc cref="Find(int, long)"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public StateCell Find(StateCell variable, long time) => variable.At(time, _spare);

    /// <summary>The same for a key of a map.</summary>
    public StateCell FindEntry(int slot, long key, long time) => _maps[slot]!.Find(key, time);

    /// <summary>What a variable held when the present record began.</summary>
    public VariableSnapshot AtRecordStart(int slot)
    {
        var entries = _maps[slot]?.EntriesAt(_recordStart) ?? VariableSnapshot.Unknown.Entries;
        return new VariableSnapshot(Find(slot, _recordStart).Value, entries);
    }

    /// <summary>Sets a plain variable, or every key of a map.</summary>
    public void Write(int slot, StateValue value)
    {
        Write(_cells[slot], value);
        _maps[slot]?.NoteEmptied(Now, _recordStart);
    }

    /// <summary>Sets a plain variable.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(StateCell variable, StateValue value) => variable.Write(value, ++Now, _recordStart);

    /// <returns>False if the map is full.</returns>
    public bool TryWriteEntry(int slot, long key, StateValue value) =>
        _maps[slot]!.TryWrite(key, value, ++Now, _recordStart);

    /// <summary>Keeps what the present record has changed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndRecord() => _recordStart = Now;

    /// <summary>Takes back what a record that did not end has changed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void DropPending()
    {
        if (Now != _recordStart)
        {
            Undo();
        }
    }

    /// <param name="snapshot">Null makes all unknown.</param>
    public void Load(StateSnapshot? snapshot)
    {
        DropPending();
        if (ReferenceEquals(snapshot, _loaded) && Now == _loadTime)
        {
            return;
        }

        _loaded = snapshot;
        _loadTime = Now;
        for (var slot = 0; slot < _cells.Length; slot++)
        {
            var variable = snapshot?.Variables[slot] ?? VariableSnapshot.Unknown;
            _cells[slot].Hold(variable.Value, Now);
            _maps[slot]?.Load(variable.Entries, Now);
        }
    }

    /// <summary>The state after the last record that ended.</summary>
    public StateSnapshot TakeSnapshot()
    {
        DropPending();
        if (_loaded is null || Now != _loadTime)
        {
            // Loading it lets go of the maps' cells, so that they never outgrow one batch.
            Load(Peek());
        }

        return _loaded!;
    }

    /// <summary>The state with what is pending. The earlier values of the present record stay readable.</summary>
    public StateSnapshot Peek()
    {
        var variables = _cells.Zip(_maps, (cell, map) =>
            new VariableSnapshot(cell.Value, map?.ToEntries() ?? VariableSnapshot.Unknown.Entries)
        );
        return new StateSnapshot(Layout.RulesHash, [.. variables]);
    }

    private void Undo()
    {
        for (var slot = 0; slot < _cells.Length; slot++)
        {
            _cells[slot].UndoSince(_recordStart);
            _maps[slot]?.UndoSince(_recordStart);
        }

        Now = _recordStart;
    }
}
