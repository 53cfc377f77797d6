namespace Ingest.Sources.Files.Watching;

/// <summary>A pipeline of this worker that watches a folder.</summary>
internal sealed record FolderPipeline(string Schema, string LayoutName, FolderOptions Options);
