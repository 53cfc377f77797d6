using Ingest.Basics;
using Ingest.Parsers.Interpreting;

namespace Ingest.Telemetry;

/// <summary>Every metric that a worker exports. <c>docs/reference/metrics.md</c> is made from this.</summary>
internal static class MetricCatalog
{
    public const string PipelineLabel = "pipeline";

    private const string NoUnit = "";

    /// <summary>Reads one pipeline's samples of a metric, without the label that names the pipeline.</summary>
    private delegate IEnumerable<Sample> Observer(PipelineTelemetry pipeline);

    public static MetricDefinition BatchDuration { get; } =
        Histogram("ingest.batch.duration", "Time from handing a batch over until its commit, including any waiting.");

    public static MetricDefinition CommitDuration { get; } =
        Histogram("ingest.commit.duration", "Time of the transaction that stored a batch, including its COPY.");

    public static MetricDefinition KafkaLag { get; } =
        Gauge(
            "ingest.kafka.lag",
            "{message}",
            "Offsets not yet stored, for each partition that this worker holds.",
            LagByPartition,
            "topic",
            "partition"
        );

    public static IReadOnlyList<MetricDefinition> All { get; } =
    [
        Counter("ingest.records", "{record}", "Records committed.", Total(totals => totals.Counts.Records)),
        Counter("ingest.rows", "{row}", "Rows committed, including header and child rows.", RowsByTable, "table"),
        Counter(
            "ingest.bytes",
            "By",
            "Input bytes committed as loaded, rejected or skipped.",
            BytesByOutcome,
            "outcome"
        ),
        Counter(
            "ingest.rejects",
            "{reject}",
            $"Rejects committed, by their reason: {Spell<RejectKind>()}.",
            pipeline => ByMember<RejectKind>(pipeline.Totals.Rejects),
            "reason"
        ),
        Counter(
            "ingest.files",
            "{file}",
            $"Files that ended as {Spell<FileOutcome>()}.",
            pipeline => ByMember<FileOutcome>(pipeline.Totals.Files),
            "outcome"
        ),
        Counter(
            "ingest.retries",
            "{retry}",
            $"Attempts to reach the {Spell<Dependency>()} that failed and were repeated. No data is lost by them.",
            pipeline => ByMember<Dependency>(pipeline.Totals.Retries),
            "dependency"
        ),
        BatchDuration,
        CommitDuration,
        Gauge("ingest.queued_batches", "{batch}", "Batches being decoded, written or waiting for either.", pipeline =>
            [new(pipeline.QueuedBatches)]
        ),
        Gauge(
            "ingest.backlog_files",
            "{file}",
            "Files that were found in a watched folder and are not finished yet.",
            pipeline => pipeline.BacklogFiles is { } files ? [new(files)] : []
        ),
        Gauge(
            "ingest.last_commit.age",
            "s",
            "Time since the last commit, or since the start if there has been none.",
            pipeline => [new(pipeline.CommitAge.TotalSeconds)]
        ),
        Gauge(
            "ingest.pipeline.state",
            NoUnit,
            $"1 for the pipeline's present state, and 0 for the others. A state is {Spell<PipelineState>()}.",
            pipeline => Flags<PipelineState>(state => state == pipeline.State),
            "state"
        ),
        Gauge(
            "ingest.pipeline.silent",
            NoUnit,
            $"1 while some of the input gives no rows because it is {Spell<SilenceReason>()}, and else 0.",
            pipeline => Flags<SilenceReason>(pipeline.Silences.Has),
            "reason"
        ),
        KafkaLag,
        Counter(
            "ingest.kafka.messages",
            "{message}",
            "Messages committed, including tombstones.",
            Total(totals => totals.Messages)
        ),
        Counter(
            "ingest.kafka.tombstones",
            "{message}",
            "Messages that were skipped because they have no value.",
            Total(totals => totals.Tombstones)
        ),
        Counter(
            "ingest.kafka.lost_offsets",
            "{message}",
            "Offsets that retention or truncation removed before they were read.",
            Total(totals => totals.LostOffsets)
        ),
        new(
            "ingest.build.info",
            MetricKind.Gauge,
            NoUnit,
            "Always 1, with the release as a label.",
            Labels: ["version"],
            Observe: _ => [new(1, Product.Version)]
        ),
        new("ingest.memory", MetricKind.Gauge, "By", "Resident memory of the worker.", Labels: [], Observe: _ =>
            [new(Environment.WorkingSet)]
        ),
        new("ingest.cpu", MetricKind.Counter, "s", "Processor time that the worker has used.", Labels: [], Observe: _ =>
            [new(Environment.CpuUsage.TotalTime.TotalSeconds)]
        ),
    ];

    private static MetricDefinition Histogram(string name, string description) =>
        new(name, MetricKind.Histogram, "s", description, [PipelineLabel], Observe: _ => []);

    private static MetricDefinition Counter(
        string name,
        string unit,
        string description,
        Observer observe,
        params string[] labels
    ) => new(name, MetricKind.Counter, unit, description, [PipelineLabel, .. labels], all => ObserveEach(all, observe));

    private static MetricDefinition Gauge(
        string name,
        string unit,
        string description,
        Observer observe,
        params string[] labels
    ) => new(name, MetricKind.Gauge, unit, description, [PipelineLabel, .. labels], all => ObserveEach(all, observe));

    private static IEnumerable<Sample> ObserveEach(IReadOnlyList<PipelineTelemetry> pipelines, Observer observe) =>
        from pipeline in pipelines
        from sample in observe(pipeline)
        select new Sample(sample.Value, [pipeline.Name, .. sample.Labels]);

    private static Observer Total(Func<PipelineTotals, long> read) => pipeline => [new(read(pipeline.Totals))];

    private static IEnumerable<Sample> LagByPartition(PipelineTelemetry pipeline) =>
        pipeline.Lag.Select(lag => new Sample(lag.Value, lag.Key.Topic, $"{lag.Key.Partition}"));

    private static IEnumerable<Sample> RowsByTable(PipelineTelemetry pipeline) =>
        pipeline.Totals.RowsOfTablesInUse(pipeline.Tables).Select(each => new Sample(each.Rows, each.Table.Name));

    private static IEnumerable<Sample> BytesByOutcome(PipelineTelemetry pipeline)
    {
        var counts = pipeline.Totals.Counts;
        yield return new Sample(counts.LoadedBytes, "loaded");
        yield return new Sample(counts.RejectedBytes, "rejected");
        yield return new Sample(counts.SkippedBytes, "skipped");
    }

    private static IEnumerable<Sample> ByMember<T>(IEnumerable<long> counts)
        where T : struct, Enum =>
        Enum.GetValues<T>().Zip(counts, (member, count) => new Sample(count, Words.Of(member)));

    private static IEnumerable<Sample> Flags<T>(Func<T, bool> isSet)
        where T : struct, Enum => ByMember<T>(Enum.GetValues<T>().Select(member => isSet(member) ? 1L : 0));

    private static string Spell<T>()
        where T : struct, Enum => Words.Alternatives(Array.ConvertAll(Enum.GetValues<T>(), Words.Of));
}
