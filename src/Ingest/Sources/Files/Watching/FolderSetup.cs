using Ingest.Sinks.Rows;
using Ingest.Sources.Files.Requests;
using Ingest.Sources.Files.Routing;

namespace Ingest.Sources.Files.Watching;

/// <param name="WorkerPipelines">All that watch a folder in this worker, this one among them.</param>
internal sealed record FolderSetup(
    FolderOptions Options,
    IReadOnlyList<FolderPipeline> WorkerPipelines,
    Func<TablePlan, FileLoadOptions> LoadOptionsFor
)
{
    /// <summary>Null if the pipeline has a layout.</summary>
    public FormatRouter? Router { get; init; }

    /// <summary>Users remove rows on purpose, so a file may be deleted though none of its rows is left.</summary>
    public bool AllowsMissingRows { get; init; }
}
