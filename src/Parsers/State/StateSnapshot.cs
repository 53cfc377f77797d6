using System.Collections.Immutable;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.State;

/// <summary>What one state variable holds.</summary>
/// <param name="Value">For a map, what every key that has no entry reads as.</param>
internal readonly record struct VariableSnapshot(StateValue Value, ImmutableSortedDictionary<long, StateValue> Entries)
{
    public static VariableSnapshot Unknown { get; } =
        new(StateValue.Unknown, ImmutableSortedDictionary<long, StateValue>.Empty);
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

    /// <summary>The state once records may have been lost, which could have changed any of it.</summary>
    public StateSnapshot AfterDamage(LayoutState layout)
    {
        var kept = layout.Variables.Select(each =>
            each.SurvivesDamage ? Variables[each.Slot] : VariableSnapshot.Unknown
        );
        return new StateSnapshot(RulesHash, [.. kept]);
    }

    public bool Equals(StateSnapshot? other) =>
        ReferenceEquals(this, other) || (other is not null && Bytes.SequenceEqual(other.Bytes));

    public override bool Equals(object? other) => Equals(other as StateSnapshot);

    public override int GetHashCode()
    {
        var hash = new HashCode();
        hash.AddBytes(Bytes);
        return hash.ToHashCode();
    }
}
