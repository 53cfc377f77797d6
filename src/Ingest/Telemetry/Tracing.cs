using System.Diagnostics;

namespace Ingest.Telemetry;

/// <summary>
/// One trace for each batch: <c>batch</c>, with <c>read</c>, <c>decode</c> and <c>commit</c> under it. Batches cross
/// threads and channels, so the parent is passed along. Every span is null unless traces are exported.
/// </summary>
internal static class Tracing
{
    public const string SourceName = "Ingest";

    private static readonly ActivitySource Source = new(SourceName);

    /// <summary>
    /// Call it when a batch is handed over, with the time that went into reading it. <see cref="EndBatch"/> ends it.
    /// </summary>
    public static Activity? StartBatch(this PipelineTelemetry pipeline, long inputBytes, TimeSpan readTime)
    {
        if (!Source.HasListeners())
        {
            return null;
        }

        var readStart = pipeline.Time.GetUtcNow() - readTime;
        Activity.Current = null;
        var batch = Source.StartActivity(
            "batch",
            ActivityKind.Internal,
            default(ActivityContext),
            startTime: readStart
        );
        if (batch is not null)
        {
            batch.SetTag("ingest.pipeline", pipeline.Name).SetTag("ingest.input_bytes", inputBytes);
            Source.StartActivity("read", ActivityKind.Internal, batch.Context, startTime: readStart)?.Dispose();
            Activity.Current = null;
        }

        return batch;
    }

    public static void EndBatch(Activity? batch, bool isCommitted)
    {
        batch?.SetStatus(isCommitted ? ActivityStatusCode.Ok : ActivityStatusCode.Error);
        batch?.Dispose();
    }

    public static Activity? StartDecode(Activity? batch) =>
        batch is null ? null : Source.StartActivity("decode", ActivityKind.Internal, batch.Context);

    /// <summary>One attempt to store the batch.</summary>
    public static Activity? StartCommit(Activity? batch)
    {
        var commit = batch is null ? null : Source.StartActivity("commit", ActivityKind.Client, batch.Context);
        return commit?.SetTag("db.system.name", "postgresql");
    }
}
