using System.Collections.Immutable;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.State;

/// <summary>What one state variable holds.</summary>
/// <param name="Value">For a map, what every key that has no entry reads as.</param>
internal readonly record struct VariableSnapshot(StateValue Value, ImmutableSortedDictionary<long, StateValue> Entries)
{
    public static VariableSnapshot Unknown { get; } =
        new(StateValue.Unknown, ImmutableSortedDictionary<long, StateValue>.Empty);

    /// <summary>A map that has not changed is the same object, so it need not be gone through.</summary>
    public bool HoldsSameAs(VariableSnapshot other) =>
        Value.IsSameAs(other.Value) && (ReferenceEquals(Entries, other.Entries) || HasEntriesOf(other));

    private bool HasEntriesOf(VariableSnapshot other) =>
        Entries.Count == other.Entries.Count
        && Entries.Zip(other.Entries).All(both => IsSameEntry(both.First, both.Second));

    private static bool IsSameEntry(KeyValuePair<long, StateValue> left, KeyValuePair<long, StateValue> right) =>
        left.Key == right.Key && left.Value.IsSameAs(right.Value);
}

/// <summary>
/// A layout's state between two records. It never changes, and two with the same values are equal. A map shares its
/// unchanged entries with earlier snapshots, so taking one costs only what has changed.
/// </summary>
/// <param name="rulesHash">Tells the state of this layout from that of one with other rules.</param>
internal sealed class StateSnapshot(uint rulesHash, ImmutableArray<VariableSnapshot> variables)
    : IEquatable<StateSnapshot>
{
    private byte[]? _bytes;

    public uint RulesHash { get; } = rulesHash;

    public ImmutableArray<VariableSnapshot> Variables { get; } = variables;

    /// <summary>The form in which it is stored.</summary>
    public ReadOnlySpan<byte> Bytes => _bytes ??= SnapshotFormat.Write(this);

    /// <summary>The same state with only some variables known.</summary>
    public StateSnapshot Keeping(LayoutState layout, Func<StateVariable, bool> isKept)
    {
        var kept = layout.Variables.Select(each => isKept(each) ? Variables[each.Slot] : VariableSnapshot.Unknown);
        return new StateSnapshot(RulesHash, [.. kept]);
    }

    public bool Equals(StateSnapshot? other) =>
        ReferenceEquals(this, other) || (other?.RulesHash == RulesHash && HasVariablesOf(other));

    public override bool Equals(object? other) => Equals(other as StateSnapshot);

    public override int GetHashCode()
    {
        var hash = new HashCode();
        foreach (var variable in Variables)
        {
            hash.Add(variable.Value.Word);
            hash.Add(variable.Entries.Count);
        }

        return hash.ToHashCode();
    }

    private bool HasVariablesOf(StateSnapshot other) =>
        Variables.SequenceEqual(other.Variables, (left, right) => left.HoldsSameAs(right));
}
