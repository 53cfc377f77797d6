using Ingest.Sources.Files.Requests;

namespace Ingest.Sources.Files.Watching;

/// <param name="WorkerPipelines">All that watch a folder in this worker, this one among them.</param>
internal sealed record FolderSetup(
    FolderOptions Options,
    FileLoadOptions LoadOptions,
    IReadOnlyList<FolderPipeline> WorkerPipelines
)
{
    /// <summary>Users remove rows on purpose, so a file may be deleted though none of its rows is left.</summary>
    public bool AllowsMissingRows { get; init; }
}
