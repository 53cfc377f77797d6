using Ingest.Sources.Kafka.Client;
using Ingest.Telemetry;
using Microsoft.Extensions.Logging;

namespace Ingest.Sources.Kafka.Reporting;

/// <summary>
/// All that a Kafka pipeline tells its operator, by subject. A lasting problem is logged once, and is a silence until
/// it ends. Any thread may call it.
/// </summary>
internal sealed class KafkaReport(ClientSettings client, PipelineTelemetry telemetry, ILogger log) : IDisposable
{
    public ClientReport Client { get; } = new(client, log);

    public ClusterReport Cluster { get; } = new(client, telemetry, log);

    public GroupReport Group { get; } = new(client, telemetry, log);

    public PartitionReport Partitions { get; } = new(client, telemetry, log);

    /// <summary>A problem outside the group is reported that keeps a worker from taking partitions.</summary>
    public bool ExplainsAnEmptyAssignment => Cluster.HasProblems || telemetry.IsWaitingFor(Dependency.Database);

    /// <summary>Ends all silences. A pipeline that starts afresh finds its problems again.</summary>
    public void Dispose()
    {
        Cluster.Close();
        Group.Close();
        Partitions.Close();
    }
}
