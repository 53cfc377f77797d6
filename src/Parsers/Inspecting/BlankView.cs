namespace Ingest.Parsers.Inspecting;

/// <summary>Shows nothing. A walk with it finds out whether a record can be shown, before any of it is.</summary>
internal sealed class BlankView : ITreeView
{
    public bool RepeatsNodes => false;

    public void Open(TreeEntry entry) { }

    public void Leaf(TreeEntry entry) { }

    public void Close(TreeEntry entry, bool isWhole) { }
}
