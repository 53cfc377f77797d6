using Ingest.Pipeline;
using Ingest.Sources.Kafka.Client;
using Ingest.Sources.Kafka.Health;

namespace Ingest.Sources.Kafka;

/// <summary>What a pipeline's consumer sessions share, as it outlives each of them.</summary>
internal sealed class SessionServices : IDisposable
{
    public SessionServices(
        KafkaOptions options,
        string group,
        PartitionStarts starts,
        LoadPipeline pipeline,
        KafkaReport report
    )
    {
        (Options, Group, Pipeline, Report) = (options, group, pipeline, report);
        Probe = new ClusterProbe(options.Client, report.ClientLog);
        Watch = new TopicWatch(options, Probe, report);
        Claimer = new PartitionClaimer(options, starts, pipeline, Probe, Watch, report);
        FetchWatch = new FetchWatch(options, Watch, report);
        GroupWatch = new GroupWatch(options.Client, report);
        LostOffsets = new LostOffsets(options, pipeline.Destination, Probe, Watch, report);
        Columns = options.Columns == MessageParts.None ? null : new MessageColumns(options.Columns);
    }

    public KafkaOptions Options { get; }

    public string Group { get; }

    public LoadPipeline Pipeline { get; }

    public KafkaReport Report { get; }

    public ClusterProbe Probe { get; }

    public TopicWatch Watch { get; }

    public FetchWatch FetchWatch { get; }

    public GroupWatch GroupWatch { get; }

    public PartitionClaimer Claimer { get; }

    public LostOffsets LostOffsets { get; }

    public MessageColumns? Columns { get; }

    public void Dispose()
    {
        GroupWatch.Dispose();
        Probe.Dispose();
        Columns?.Dispose();
    }
}
