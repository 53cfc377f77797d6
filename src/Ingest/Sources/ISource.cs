using Ingest.Pipeline;
using Ingest.Sinks.Rows;

namespace Ingest.Sources;

/// <summary>
/// Where a pipeline of <c>ingest run</c> gets its input. It is made from the pipeline's settings and layout before the
/// worker starts, and throws then if they are wrong.
/// </summary>
internal interface ISource
{
    TablePlan Plan { get; }

    /// <summary>
    /// What it reads, for the log and the status page: "the folder /srv/logs", "the topic events on kafka:9092".
    /// </summary>
    string Description { get; }

    /// <summary>The full path of the folder with its files, if any. The status page shortens names by it.</summary>
    string? Folder => null;

    /// <summary>What it has opened for the formats that it has recognised, if it was given no layout.</summary>
    IReadOnlyList<PipelineContext> Formats => [];

    /// <summary>Whether it can tell how many messages wait for it, and reports that as its lag.</summary>
    bool HasLag => false;

    /// <summary>
    /// Loads until <paramref name="stopping"/>, then returns within a few seconds. It waits outages out, so an
    /// exception fails the pipeline for good. It calls <c>PipelineTelemetry.Started</c> once it is looking for
    /// input.
    /// </summary>
    Task RunAsync(PipelineContext context, CancellationToken stopping);
}
