using Ingest.Basics;
using Ingest.Parsers.Diagnostics;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace Ingest.Telemetry;

/// <summary>
/// A worker's OpenTelemetry SDK: metrics for <c>/metrics</c>, and OTLP where the standard variables ask for it.
/// </summary>
internal sealed class TelemetryExport : IDisposable
{
    private const int FlushMilliseconds = 1500;

    // The SDK's default of 2,000 series would be too few for a worker that holds many partitions.
    private const int MaxLagSeries = 20_000;

    private readonly IConfiguration _variables;
    private readonly WorkerMeter _meter;
    private readonly PrometheusText _prometheus = new();
    private readonly MeterProvider _scraped;
    private readonly MeterProvider? _pushed;
    private readonly TracerProvider? _traces;
    private readonly ExportFailures? _failures;

    /// <exception cref="UsageException">A variable asks for what cannot be done.</exception>
    public TelemetryExport(
        IReadOnlyList<PipelineTelemetry> pipelines,
        IReadOnlyDictionary<string, string> variables,
        ILogger log
    )
    {
        _variables = ToConfiguration(
            variables.Where(variable => variable.Key.StartsWith("OTEL_") && variable.Value != "")
        );
        var (pushesMetrics, pushesTraces) = (IsWanted("METRICS"), IsWanted("TRACES"));
        _meter = new WorkerMeter(pipelines);

        // This provider sees no variables, so that OTEL_SDK_DISABLED does not empty /metrics.
        _scraped = CreateMeterProvider(ToConfiguration([]))
            .AddReader(new BaseExportingMetricReader(_prometheus))
            .Build();

        _failures = pushesMetrics || pushesTraces ? new ExportFailures(log) : null;
        var instance = $"{Environment.MachineName}:{Environment.ProcessId}";
        _pushed = pushesMetrics
            ? CreateMeterProvider(_variables).ConfigureResource(Describe).AddOtlpExporter().Build()
            : null;
        _traces = pushesTraces
            ? Sdk.CreateTracerProviderBuilder()
                .ConfigureServices(services => services.AddSingleton(_variables))
                .ConfigureResource(Describe)
                .AddSource(Tracing.SourceName)
                .AddOtlpExporter()
                .Build()
            : null;

        // The variables come last, so that OTEL_SERVICE_NAME wins.
        void Describe(ResourceBuilder resource) =>
            resource
                .AddService("ingest", serviceVersion: Product.Version, serviceInstanceId: instance)
                .AddEnvironmentVariableDetector();
    }

    public string Scrape() => _prometheus.Scrape();

    /// <summary>Sends what is left, without letting a collector that is away hold up the stop.</summary>
    public void Flush() =>
        Task.WaitAll(
            [
                Task.Run(() => _pushed?.Shutdown(FlushMilliseconds)),
                Task.Run(() => _traces?.Shutdown(FlushMilliseconds)),
            ],
            FlushMilliseconds
        );

    public void Dispose()
    {
        _failures?.Dispose();
        _traces?.Dispose();
        _pushed?.Dispose();
        _scraped.Dispose();
        _meter.Dispose();
    }

    private static IConfiguration ToConfiguration(IEnumerable<KeyValuePair<string, string>> variables) =>
        new ConfigurationBuilder()
            .AddInMemoryCollection(
                variables.Select(variable => KeyValuePair.Create(variable.Key, (string?)variable.Value))
            )
            .Build();

    private MeterProviderBuilder CreateMeterProvider(IConfiguration variables) =>
        Sdk.CreateMeterProviderBuilder()
            .ConfigureServices(services => services.AddSingleton(variables))
            .AddMeter(WorkerMeter.Name)
            .AddView(instrument =>
                instrument.Meter != _meter.Meter ? MetricStreamConfiguration.Drop
                : instrument.Name == MetricCatalog.KafkaLag.Name
                    ? new MetricStreamConfiguration { CardinalityLimit = MaxLagSeries }
                : null
            );

    /// <summary>
    /// The SDK does not read <c>OTEL_*_EXPORTER</c>, and would send to localhost if no endpoint is given.
    /// </summary>
    private bool IsWanted(string signal)
    {
        var endpoints = new[] { $"OTEL_EXPORTER_OTLP_{signal}_ENDPOINT", "OTEL_EXPORTER_OTLP_ENDPOINT" }
            .Where(name => _variables[name] is not null)
            .ToList();
        if (
            endpoints.Find(name =>
                !Uri.TryCreate(_variables[name], UriKind.Absolute, out var url) || url.Scheme is not ("http" or "https")
            ) is
            { } wrong
        )
        {
            throw new UsageException($"{wrong} is not an http or https URL. Write it as http://collector:4317.");
        }

        var protocol = _variables[$"OTEL_EXPORTER_OTLP_{signal}_PROTOCOL"] ?? _variables["OTEL_EXPORTER_OTLP_PROTOCOL"];
        if (protocol is not (null or "grpc" or "http/protobuf"))
        {
            throw new UsageException($"The OTLP protocol '{protocol}' is not supported. Use grpc or http/protobuf.");
        }

        return _variables[$"OTEL_{signal}_EXPORTER"]?.Split(',', StringSplitOptions.TrimEntries).Contains("otlp")
            ?? endpoints.Count > 0;
    }
}
