using Ingest.Sinks.Retrying;
using Microsoft.Extensions.Logging;

namespace Ingest.Telemetry;

internal static partial class DatabaseOutages
{
    /// <summary>Makes a policy's outages show in the log, the metrics and <c>/readyz</c>.</summary>
    public static RetryPolicy ReportingTo(this RetryPolicy policy, PipelineTelemetry telemetry, ILogger log)
    {
        // When the ledger goes back, the work that waited under the earlier policy never succeeds to end its outage.
        telemetry.Recovered(Dependency.Database);
        return policy with { OnOutage = Begin, OnRecovery = End };

        void Begin(Outage outage)
        {
            telemetry.WaitingFor(Dependency.Database, $"Waiting for PostgreSQL at {outage.Address}: {outage.Reason}.");
            LogWaiting(log, outage.Address, outage.Reason);
        }

        void End()
        {
            if (telemetry.Recovered(Dependency.Database))
            {
                LogRecovered(log, policy.Database.Address);
            }
        }
    }

    [LoggerMessage(
        EventId = 110,
        EventName = "DatabaseUnavailable",
        Level = LogLevel.Warning,
        Message = "Waiting for PostgreSQL at {Address}: {Reason}."
    )]
    private static partial void LogWaiting(ILogger log, string address, string reason);

    [LoggerMessage(
        EventId = 111,
        EventName = "DatabaseRecovered",
        Level = LogLevel.Information,
        Message = "PostgreSQL at {Address} is back."
    )]
    private static partial void LogRecovered(ILogger log, string address);
}
