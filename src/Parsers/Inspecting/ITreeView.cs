namespace Ingest.Parsers.Inspecting;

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
