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
    private Version _before;

    /// <summary>What it held between that and its present value. Few records set a cell twice.</summary>
    private List<Version>? _between;

    public StateValue Value => new(IsKnown, Word, Bytes);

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
            _before = new Version(Value, Time);
            _between?.Clear();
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
            Hold(_before.Value, _before.Time);
        }
    }

    /// <summary>A cell with the value of a time in the present record: this one, or else the spare one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public StateCell At(long time, StateCell spare) => time >= Time ? this : Recall(time, spare);

    private void KeepBetween() => (_between ??= []).Add(new Version(Value, Time));

    private StateCell Recall(long time, StateCell spare)
    {
        var between = CollectionsMarshal.AsSpan(_between);
        var found = between.BinarySearch(new TimeKey(time));
        var index = found >= 0 ? found : ~found - 1;
        var version = index < 0 ? _before : between[index];
        spare.Hold(version.Value, version.Time);
        return spare;
    }

    private readonly record struct Version(StateValue Value, long Time);

    private readonly record struct TimeKey(long Time) : IComparable<Version>
    {
        public int CompareTo(Version other) => Time.CompareTo(other.Time);
    }
}
