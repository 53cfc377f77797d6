using Ingest.Pipeline;
using Ingest.Sources.Kafka.Batching;
using Ingest.Sources.Kafka.Claiming;
using Ingest.Sources.Kafka.Client;
using Ingest.Sources.Kafka.Health;
using Ingest.Sources.Kafka.Options;
using Ingest.Sources.Kafka.Reporting;
using Ingest.Sources.Kafka.Topics;

namespace Ingest.Sources.Kafka.Consuming;

/// <summary>What a pipeline's consumer sessions share, as it outlives each of them.</summary>
internal sealed class SessionServices : IDisposable
{
    public SessionServices(
        KafkaOptions options,
        string group,
        PartitionStarts starts,
        LoadPipeline pipeline,
        KafkaReport report,
        TimeProvider time
    )
    {
        Options = options;
        Group = group;
        Pipeline = pipeline;
        Report = report;
        Time = time;
        Probe = new ClusterProbe(options.Client, report.Client.Log);
        TopicWatch = new TopicWatch(options, Probe, report, time);
        FetchWatch = new FetchWatch(options, TopicWatch, report, time);
        GroupWatch = new GroupWatch(options.Client, report, time);
        Claimer = new PartitionClaimer(options, starts, pipeline, Probe, TopicWatch, report.Cluster, time);
        LostOffsets = new LostOffsets(options, pipeline.Destination, Probe, TopicWatch, report.Partitions);
        Columns = options.Columns == MessageParts.None ? null : new MessageColumns(options.Columns);
    }

    public KafkaOptions Options { get; }

    public string Group { get; }

    public LoadPipeline Pipeline { get; }

    public KafkaReport Report { get; }

    public TimeProvider Time { get; }

    public ClusterProbe Probe { get; }

    public TopicWatch TopicWatch { get; }

    public FetchWatch FetchWatch { get; }

    public GroupWatch GroupWatch { get; }

    public PartitionClaimer Claimer { get; }

    public LostOffsets LostOffsets { get; }

    public MessageColumns? Columns { get; }

    /// <summary>
    /// Shortens a wait that is made without polling. The group drops a consumer that does not poll for too long.
    /// </summary>
    public TimeSpan FitBetweenPolls(TimeSpan wait) =>
        TimeSpan.FromTicks(Math.Min(wait.Ticks, Options.Client.MaxPollInterval.Ticks / 4));

    public void Dispose()
    {
        GroupWatch.Dispose();
        Probe.Dispose();
        Columns?.Dispose();
    }
}
