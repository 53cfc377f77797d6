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
            var withUnit = name.EndsWith(unit) ? name : name + unit;
            return Kind == MetricKind.Counter ? $"{withUnit}_total" : withUnit;
        }
    }
}
