using System.Diagnostics.Tracing;
using Microsoft.Extensions.Logging;

namespace Ingest.Telemetry;

/// <summary>Logs that OTLP exports fail, which the exporter tells only to its event source.</summary>
internal sealed partial class ExportFailures(ILogger log) : EventListener
{
    protected override void OnEventSourceCreated(EventSource eventSource)
    {
        if (eventSource.Name == "OpenTelemetry-Exporter-OpenTelemetryProtocol")
        {
            EnableEvents(eventSource, EventLevel.Warning);
        }
    }

    /// <summary>The event's details are left out, as they can hold the collector's credentials.</summary>
    protected override void OnEventWritten(EventWrittenEventArgs eventData) => LogFailure(log, eventData.EventName);

    [LoggerMessage(
        EventId = 120,
        EventName = "ExportFailed",
        Level = LogLevel.Warning,
        Message = "An OTLP export failed ({Cause}). Check the collector, "
            + "and the endpoint and protocol in the OTEL_EXPORTER_OTLP_* variables."
    )]
    private static partial void LogFailure(ILogger log, string? cause);
}
