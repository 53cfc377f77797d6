using Ingest.Basics;
using Ingest.Telemetry;
using Microsoft.Extensions.Logging;

namespace Ingest.Pipeline;

internal static partial class PipelineFailures
{
    /// <summary>Marks a pipeline as failed for as long as the worker runs, and logs why.</summary>
    public static void Report(Exception exception, PipelineTelemetry telemetry, ILogger log)
    {
        var failure = Failure.Of(exception);
        telemetry.Failed(failure);
        PipelineFailed(log, failure.Reason);
    }

    [LoggerMessage(
        EventId = 106,
        EventName = "PipelineFailed",
        Level = LogLevel.Error,
        Message = "The pipeline has stopped. {Reason}"
    )]
    private static partial void PipelineFailed(ILogger log, string reason);
}
