namespace Ingest.Sinks.Ledger.Files;

/// <summary>A pipeline's claim on the files of a folder.</summary>
/// <param name="FolderId">The same under every path that leads to the folder.</param>
/// <param name="Path">The folder as that pipeline names it.</param>
internal sealed record WatchedFolder(string Schema, string LayoutName, Guid FolderId, string Path)
{
    public string[] Includes { get; init; } = [];

    public string[] Excludes { get; init; } = [];

    public bool TakesAllNames { get; init; }

    public string[] SkippedFolders { get; init; } = [];
}
