using Ingest.Parsers.Interpreting;

namespace Ingest.Parsers.Inspecting;

/// <summary>A field or an item that a view is told about.</summary>
/// <param name="Place">Null for the top of the tree.</param>
/// <param name="Value">Null if it is absent. A <see cref="Node"/> in a leaf is one that is shown elsewhere.</param>
/// <param name="Range">Null if it is computed, or is still being read.</param>
internal readonly record struct TreeEntry(Place? Place, Value? Value, ByteRange? Range, bool IsRecord = false)
{
    public bool IsItem => Place is { Index: >= 0 };
}

/// <summary>Shows a decoded tree while it is walked. Whatever is opened is closed, even after an error.</summary>
internal interface ITreeView
{
    /// <summary>Whether a node that an instance only points at is walked again there.</summary>
    bool RepeatsNodes { get; }

    /// <summary>Starts a node or an array.</summary>
    void Open(TreeEntry entry);

    void Leaf(TreeEntry entry);

    void Close(TreeEntry entry, bool isWhole);
}
