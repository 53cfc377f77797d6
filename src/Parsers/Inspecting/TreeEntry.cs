using Ingest.Parsers.Interpreting;

namespace Ingest.Parsers.Inspecting;

/// <summary>A field or an item that a view is told about.</summary>
/// <param name="Place">Null for the top of the tree.</param>
/// <param name="Value">Null if it is absent. A <see cref="Node"/> in a leaf is one that is shown elsewhere.</param>
/// <param name="Range">Null if it is computed, or is still being read.</param>
internal readonly record struct TreeEntry(Place? Place, Value? Value, ByteRange? Range = null)
{
    public bool IsRecord { get; init; }

    /// <summary>It is what could be read of a record that was rejected.</summary>
    public bool IsDamaged { get; init; }

    public bool IsItem => Place is { Index: >= 0 };

    public static TreeEntry Top(Value value) => new(Place: null, value);
}
