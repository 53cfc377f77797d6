using System.Diagnostics.Metrics;
using Ingest.Basics;

namespace Ingest.Telemetry;

/// <summary>
/// Publishes the catalogue as .NET instruments. All but the histograms are read only when somebody collects them.
/// </summary>
internal sealed class WorkerMeter : IDisposable
{
    public const string Name = "Ingest";

    // The default buckets suit milliseconds. These reach from a small batch to one that sat out an outage.
    private static readonly InstrumentAdvice<double> Buckets = new()
    {
        HistogramBucketBoundaries = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60],
    };

    public WorkerMeter(IReadOnlyList<PipelineTelemetry> pipelines)
    {
        foreach (var metric in MetricCatalog.All)
        {
            var observe = () => Observe(metric, pipelines);
            if (metric.Kind == MetricKind.Counter)
            {
                Meter.CreateObservableCounter(metric.Name, observe, metric.Unit, metric.Description);
            }
            else if (metric.Kind == MetricKind.Gauge)
            {
                Meter.CreateObservableGauge(metric.Name, observe, metric.Unit, metric.Description);
            }
        }

        var batches = CreateHistogram(MetricCatalog.BatchDuration);
        var commits = CreateHistogram(MetricCatalog.CommitDuration);
        foreach (var pipeline in pipelines)
        {
            TimeBatches(pipeline);
            pipeline.PartAdded += TimeBatches;
        }

        void TimeBatches(PipelineTelemetry pipeline)
        {
            var tag = KeyValuePair.Create<string, object?>(MetricCatalog.PipelineLabel, pipeline.Name);
            pipeline.OnBatchTimed = (batchTime, commitTime) =>
            {
                batches.Record(batchTime.TotalSeconds, tag);
                commits.Record(commitTime.TotalSeconds, tag);
            };
        }
    }

    public Meter Meter { get; } = new(Name, Product.Version);

    public void Dispose() => Meter.Dispose();

    private static IEnumerable<Measurement<double>> Observe(
        MetricDefinition metric,
        IReadOnlyList<PipelineTelemetry> pipelines
    )
    {
        foreach (var sample in metric.Observe([.. pipelines.SelectMany(pipeline => pipeline.WithParts)]))
        {
            var tags = metric.Labels.Zip(sample.Labels, KeyValuePair.Create<string, object?>);
            yield return new Measurement<double>(sample.Value, tags);
        }
    }

    private Histogram<double> CreateHistogram(MetricDefinition metric) =>
        Meter.CreateHistogram(metric.Name, metric.Unit, metric.Description, tags: null, Buckets);
}
