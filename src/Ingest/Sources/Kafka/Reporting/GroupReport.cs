using Ingest.Sources.Kafka.Client;
using Ingest.Telemetry;
using Microsoft.Extensions.Logging;

namespace Ingest.Sources.Kafka.Reporting;

/// <summary>Reports how this worker stands with its consumer group.</summary>
internal sealed class GroupReport(ClientSettings client, PipelineTelemetry telemetry, ILogger log)
{
    private readonly ProblemSet _problems = new("group", telemetry, log);

    public void Joining(string group)
    {
        if (client.IdleWarning is { } warning)
        {
            log.KafkaSettingIdle(warning);
        }

        log.KafkaJoining(group);
    }

    public void Rejoining(string reason) => log.KafkaRejoining(client.Redact(reason));

    public void Refused()
    {
        _problems.Show(
            SilenceReason.Refused,
            "Kafka refuses us the consumer group. Grant the Kafka user Read on it, or name another group with --group."
        );
        telemetry.Retried(Dependency.Kafka);
    }

    public void Stalled(string cause) =>
        _problems.Show(SilenceReason.Stalled, $"This worker reads nothing: {client.Redact(cause)}.");

    public void Settled()
    {
        var hasRecovered = _problems.Clear();
        if (hasRecovered)
        {
            log.KafkaProblemEnded("This worker is in its consumer group now.");
        }
    }

    public void Close() => _problems.Close();
}
