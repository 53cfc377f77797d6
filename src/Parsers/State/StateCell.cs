using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ingest.Parsers.State;

/// <summary>
/// One variable or one entry of a map, with the values that it has had during the present record. Instances, and items
/// that are read again, see those. Compiled code reads its fields.
/// </summary>
/// <remarks>A time here is a count of the changes that its <see cref="StateStore"/> has taken.</remarks>
internal sealed class StateCell
{
    internal bool IsKnown;
    internal long Word;
    internal byte[]? Bytes;

    /// <summary>When it took that value.</summary>
    internal long Time;

    /// <summary>What it held when the last record that changed it began.</summary>
    private bool _wasKnown;
    private long _wordBefore;
    private byte[]? _bytesBefore;
    private long _timeBefore;

    /// <summary>
    /// What it held between two changes of one record, which is rare. Entries before that time are stale.
    /// </summary>
    private List<Version>? _between;

    public StateValue Value => new(IsKnown, Word, Bytes);

    private Version Before => new(new StateValue(_wasKnown, _wordBefore, _bytesBefore), _timeBefore);

    /// <param name="recordStart">The time at which the present record began.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(StateValue value, long time, long recordStart)
    {
        if (Time > recordStart)
        {
            KeepBetween();
        }
        else
        {
            KeepBefore();
        }

        Hold(value, time);
    }

    /// <summary>Takes a value with no past.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Hold(StateValue value, long time)
    {
        IsKnown = value.IsKnown;
        Word = value.Word;
        Bytes = value.Bytes;
        Time = time;
    }

    public void UndoSince(long recordStart)
    {
        if (Time > recordStart)
        {
            Hold(Before.Value, _timeBefore);
            _between?.Clear();
        }
    }

    /// <summary>A cell with the value of a time in the present record: this one, or else the spare one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public StateCell At(long time, StateCell spare) => time >= Time ? this : Recall(time, spare);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void KeepBefore()
    {
        _wasKnown = IsKnown;
        _wordBefore = Word;
        _timeBefore = Time;

        // Storing a reference costs more than all the rest, and numbers have none.
        if (_bytesBefore != Bytes)
        {
            _bytesBefore = Bytes;
        }
    }

    private void KeepBetween()
    {
        _between ??= [];
        if (_between is [var first, ..] && first.Time <= _timeBefore)
        {
            _between.Clear();
        }

        _between.Add(new Version(Value, Time));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private StateCell Recall(long time, StateCell spare)
    {
        var between = CollectionsMarshal.AsSpan(_between);
        var found = between.BinarySearch(new TimeKey(time));
        var index = found >= 0 ? found : ~found - 1;
        var version = index < 0 || between[index].Time <= _timeBefore ? Before : between[index];
        spare.Hold(version.Value, version.Time);
        return spare;
    }

    private readonly record struct Version(StateValue Value, long Time);

    private readonly record struct TimeKey(long Time) : IComparable<Version>
    {
        public int CompareTo(Version other) => Time.CompareTo(other.Time);
    }
}
