using System.Text;
using Ingest.Basics;
using OpenTelemetry;
using OpenTelemetry.Metrics;

namespace Ingest.Telemetry;

/// <summary>
/// Writes metrics in Prometheus's text format. OpenTelemetry's own exporter for it has had no stable release.
/// </summary>
[ExportModes(ExportModes.Pull)]
internal sealed class PrometheusText : BaseExporter<Metric>, IPullMetricExporter
{
    public const string ContentType = "text/plain; version=0.0.4; charset=utf-8";

    private static readonly Dictionary<string, MetricDefinition> Definitions = MetricCatalog.All.ToDictionary(metric =>
        metric.Name
    );

    private readonly StringBuilder _text = new();

    /// <summary>Set by the reader that this exporter is given to.</summary>
    public Func<int, bool>? Collect { get; set; }

    public string Scrape()
    {
        lock (_text)
        {
            _text.Clear();
            Collect!(Timeout.Infinite);
            return _text.ToString();
        }
    }

    public override ExportResult Export(in Batch<Metric> batch)
    {
        foreach (var metric in batch)
        {
            var definition = Definitions[metric.Name];
            var name = definition.PrometheusName;
            _text.Append($"# HELP {name} {definition.Description}\n");
            _text.Append($"# TYPE {name} {Words.Of(definition.Kind)}\n");
            foreach (ref readonly var point in metric.GetMetricPoints())
            {
                AppendPoint(name, definition.Kind, point);
            }
        }

        return ExportResult.Success;
    }

    private static string Label(string name, object? value)
    {
        var escaped = $"{value}".Replace(@"\", @"\\").Replace("\"", "\\\"").Replace("\n", @"\n");
        return $"{name}=\"{escaped}\"";
    }

    private void AppendPoint(string name, MetricKind kind, in MetricPoint point)
    {
        var labels = new List<string>();
        foreach (var (key, value) in point.Tags)
        {
            labels.Add(Label(key, value));
        }

        switch (kind)
        {
            case MetricKind.Counter:
                AppendLine(name, labels, point.GetSumDouble());
                break;
            case MetricKind.Gauge:
                AppendLine(name, labels, point.GetGaugeLastValueDouble());
                break;
            default:
                AppendHistogram(name, labels, point);
                break;
        }
    }

    private void AppendHistogram(string name, List<string> labels, in MetricPoint point)
    {
        var count = 0L;
        foreach (var bucket in point.GetHistogramBuckets())
        {
            count += bucket.BucketCount;
            var bound = double.IsInfinity(bucket.ExplicitBound) ? "+Inf" : $"{bucket.ExplicitBound}";
            AppendLine($"{name}_bucket", [.. labels, Label("le", bound)], count);
        }

        AppendLine($"{name}_sum", labels, point.GetHistogramSum());
        AppendLine($"{name}_count", labels, count);
    }

    private void AppendLine(string name, List<string> labels, double value)
    {
        _text.Append(name);
        if (labels.Count > 0)
        {
            _text.Append('{').AppendJoin(',', labels).Append('}');
        }

        _text.Append($" {value}\n");
    }
}
