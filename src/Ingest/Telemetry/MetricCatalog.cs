using Ingest.Basics;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;
using Ingest.Settings;

namespace Ingest.Telemetry;

internal enum MetricKind
{
    Counter,
    Gauge,
    Histogram,
}

/// <summary>One value of a metric, with a value for each of the metric's labels.</summary>
internal readonly record struct Sample(double Value, params string[] Labels);

/// <param name="Name">As OTLP carries it.</param>
/// <param name="Unit">In UCUM, as OpenTelemetry has it.</param>
/// <param name="Observe">
/// Reads the samples from a worker's pipelines. A histogram is recorded instead, and has none.
/// </param>
internal sealed record MetricDefinition(
    string Name,
    MetricKind Kind,
    string Unit,
    string Description,
    string[] Labels,
    Func<IReadOnlyList<PipelineTelemetry>, IEnumerable<Sample>> Observe
)
{
    /// <summary>The name that Prometheus would also give the metric if it came by OTLP.</summary>
    public string PrometheusName
    {
        get
        {
            var name = Name.Replace('.', '_');
            var unit = Unit switch
            {
                "s" => "_seconds",
                "By" => "_bytes",
                _ => "",
            };
            return (name.EndsWith(unit) ? name : name + unit) + (Kind == MetricKind.Counter ? "_total" : "");
        }
    }
}

/// <summary>Every metric that a worker exports. <c>docs/reference/metrics.md</c> is made from this.</summary>
internal static class MetricCatalog
{
    public const string PipelineLabel = "pipeline";

    public static MetricDefinition BatchDuration { get; } =
        PerPipeline(
            "ingest.batch.duration",
            MetricKind.Histogram,
            "s",
            "Time from handing a batch over to its commit, waiting included.",
            [],
            _ => []
        );

    public static MetricDefinition CommitDuration { get; } =
        PerPipeline(
            "ingest.commit.duration",
            MetricKind.Histogram,
            "s",
            "Time of the transaction that stored a batch, COPY included.",
            [],
            _ => []
        );

    public static MetricDefinition KafkaLag { get; } =
        Gauge(
            "ingest.kafka.lag",
            "{message}",
            "Offsets not yet stored, for each partition that this worker holds.",
            ["topic", "partition"],
            pipeline => pipeline.Lag.Select(lag => new Sample(lag.Value, lag.Key.Topic, $"{lag.Key.Partition}"))
        );

    public static IReadOnlyList<MetricDefinition> All { get; } =
    [
        Counter("ingest.records", "{record}", "Records committed.", [], pipeline =>
            [new(pipeline.Totals.Counts.Records)]
        ),
        Counter("ingest.rows", "{row}", "Rows committed, header and child rows included.", ["table"], pipeline =>
            pipeline.Tables.Zip(pipeline.Totals.Rows, (table, rows) => new Sample(rows, table.Name))
        ),
        Counter("ingest.bytes", "By", "Input bytes committed as loaded, rejected or skipped.", ["outcome"], pipeline =>
            ByOutcome(pipeline.Totals.Counts)
        ),
        Counter("ingest.rejects", "{reject}", $"Rejects committed, as {Spell<RejectKind>()}.", ["reason"], pipeline =>
            ByMember<RejectKind>(pipeline.Totals.Rejects)
        ),
        Counter("ingest.files", "{file}", $"Files that ended as {Spell<FileOutcome>()}.", ["outcome"], pipeline =>
            ByMember<FileOutcome>(pipeline.Totals.Files)
        ),
        Counter(
            "ingest.retries",
            "{retry}",
            $"Attempts that failed and were repeated, on {Spell<Dependency>()}. They lose nothing.",
            ["dependency"],
            pipeline => ByMember<Dependency>(pipeline.Totals.Retries)
        ),
        BatchDuration,
        CommitDuration,
        Gauge(
            "ingest.queued_batches",
            "{batch}",
            "Batches being decoded, written or waiting for either.",
            [],
            pipeline => [new(pipeline.QueuedBatches)]
        ),
        Gauge(
            "ingest.backlog_files",
            "{file}",
            "Files that a watched folder has found and not finished.",
            [],
            pipeline => pipeline.BacklogFiles is { } files ? [new(files)] : []
        ),
        Gauge(
            "ingest.last_commit.age",
            "s",
            "Time since the last commit, or since the start if there has been none.",
            [],
            pipeline => [new(pipeline.CommitAge.TotalSeconds)]
        ),
        Gauge(
            "ingest.pipeline.state",
            "",
            $"1 for the state that the pipeline is in, of {Spell<PipelineState>()}, and 0 for the others.",
            ["state"],
            pipeline => Flags<PipelineState>(state => state == pipeline.State)
        ),
        Gauge(
            "ingest.pipeline.silent",
            "",
            $"1 while the source or a part of it gives no rows, as it is {Spell<SilenceReason>()}, and else 0.",
            ["reason"],
            pipeline => Flags<SilenceReason>(pipeline.Silences.Has)
        ),
        KafkaLag,
        Counter("ingest.kafka.messages", "{message}", "Messages committed, tombstones included.", [], pipeline =>
            [new(pipeline.Totals.Messages)]
        ),
        Counter("ingest.kafka.tombstones", "{message}", "Messages with no value that were passed over.", [], pipeline =>
            [new(pipeline.Totals.Tombstones)]
        ),
        Counter(
            "ingest.kafka.lost_offsets",
            "{message}",
            "Offsets that retention or truncation took before they were read.",
            [],
            pipeline => [new(pipeline.Totals.LostOffsets)]
        ),
        new("ingest.build.info", MetricKind.Gauge, "", "Always 1, with the release as a label.", ["version"], _ =>
            [new(1, Product.Version)]
        ),
        new("ingest.memory", MetricKind.Gauge, "By", "Resident memory of the worker.", [], _ =>
            [new(Environment.WorkingSet)]
        ),
        new("ingest.cpu", MetricKind.Counter, "s", "Processor time that the worker has used.", [], _ =>
            [new(Environment.CpuUsage.TotalTime.TotalSeconds)]
        ),
    ];

    public static string Label<T>(T member)
        where T : struct, Enum => ValueKind.ToKebabCase(member.ToString());

    private static MetricDefinition Counter(
        string name,
        string unit,
        string description,
        string[] labels,
        Func<PipelineTelemetry, IEnumerable<Sample>> observe
    ) => PerPipeline(name, MetricKind.Counter, unit, description, labels, observe);

    private static MetricDefinition Gauge(
        string name,
        string unit,
        string description,
        string[] labels,
        Func<PipelineTelemetry, IEnumerable<Sample>> observe
    ) => PerPipeline(name, MetricKind.Gauge, unit, description, labels, observe);

    private static MetricDefinition PerPipeline(
        string name,
        MetricKind kind,
        string unit,
        string description,
        string[] labels,
        Func<PipelineTelemetry, IEnumerable<Sample>> observe
    ) =>
        new(name, kind, unit, description, [PipelineLabel, .. labels], pipelines =>
            pipelines.SelectMany(observe, (pipeline, sample) =>
                sample with
                {
                    Labels = [pipeline.Name, .. sample.Labels],
                }
            )
        );

    private static Sample[] ByOutcome(DecodeCounts counts) =>
        [new(counts.LoadedBytes, "loaded"), new(counts.RejectedBytes, "rejected"), new(counts.SkippedBytes, "skipped")];

    private static IEnumerable<Sample> ByMember<T>(IEnumerable<long> counts)
        where T : struct, Enum => Enum.GetValues<T>().Zip(counts, (member, count) => new Sample(count, Label(member)));

    private static IEnumerable<Sample> Flags<T>(Func<T, bool> isSet)
        where T : struct, Enum => ByMember<T>(Enum.GetValues<T>().Select(member => isSet(member) ? 1L : 0));

    private static string Spell<T>()
        where T : struct, Enum
    {
        var labels = Array.ConvertAll(Enum.GetValues<T>(), Label);
        return $"{string.Join(", ", labels[..^1])} or {labels[^1]}";
    }
}
