using System.Diagnostics.Metrics;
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
        var pushesMetrics = IsWanted("METRICS");
        var pushesTraces = IsWanted("TRACES");
        _meter = new WorkerMeter(pipelines);

        // This provider sees no variables, so that OTEL_SDK_DISABLED does not empty /metrics.
        _scraped = CreateMeterProvider(ToConfiguration([]))
            .AddReader(new BaseExportingMetricReader(_prometheus))
            .Build();

        if (pushesMetrics || pushesTraces)
        {
            _failures = new ExportFailures(log);
        }

        if (pushesMetrics)
        {
            _pushed = CreateMeterProvider(_variables).ConfigureResource(Describe).AddOtlpExporter().Build();
        }

        if (pushesTraces)
        {
            _traces = Sdk.CreateTracerProviderBuilder()
                .ConfigureServices(services => services.AddSingleton(_variables))
                .ConfigureResource(Describe)
                .AddSource(Tracing.SourceName)
                .AddOtlpExporter()
                .Build();
        }
    }

    public string Scrape() => _prometheus.Scrape();

    /// <summary>Sends what is left, without letting a collector that is away hold up the stop.</summary>
    public void Flush()
    {
        var metrics = Task.Run(() => _pushed?.Shutdown(FlushMilliseconds));
        var traces = Task.Run(() => _traces?.Shutdown(FlushMilliseconds));
        Task.WaitAll([metrics, traces], FlushMilliseconds);
    }

    public void Dispose()
    {
        _failures?.Dispose();
        _traces?.Dispose();
        _pushed?.Dispose();
        _scraped.Dispose();
        _meter.Dispose();
    }

    private static void Describe(ResourceBuilder resource)
    {
        var instance = $"{Environment.MachineName}:{Environment.ProcessId}";
        resource.AddService("ingest", serviceVersion: Product.Version, serviceInstanceId: instance);

        // The variables come last, so that OTEL_SERVICE_NAME wins.
        resource.AddEnvironmentVariableDetector();
    }

    private static bool IsWebAddress(string? text) =>
        Uri.TryCreate(text, UriKind.Absolute, out var url) && url.Scheme is "http" or "https";

    private static IConfiguration ToConfiguration(IEnumerable<KeyValuePair<string, string>> variables)
    {
        var values = variables.Select(variable => KeyValuePair.Create(variable.Key, (string?)variable.Value));
        return new ConfigurationBuilder().AddInMemoryCollection(values).Build();
    }

    private MeterProviderBuilder CreateMeterProvider(IConfiguration variables) =>
        Sdk.CreateMeterProviderBuilder()
            .ConfigureServices(services => services.AddSingleton(variables))
            .AddMeter(WorkerMeter.Name)
            .AddView(ChooseView);

    private MetricStreamConfiguration? ChooseView(Instrument instrument)
    {
        // Another worker in the same process, as in a test, has a meter with the same name.
        if (instrument.Meter != _meter.Meter)
        {
            return MetricStreamConfiguration.Drop;
        }

        var isLag = instrument.Name == MetricCatalog.KafkaLag.Name;
        return isLag ? new MetricStreamConfiguration { CardinalityLimit = MaxLagSeries } : null;
    }

    /// <summary>
    /// The SDK does not read <c>OTEL_*_EXPORTER</c>, and would send to localhost if no endpoint is given.
    /// </summary>
    private bool IsWanted(string signal)
    {
        string[] names = [$"OTEL_EXPORTER_OTLP_{signal}_ENDPOINT", "OTEL_EXPORTER_OTLP_ENDPOINT"];
        var endpoints = Array.FindAll(names, name => _variables[name] is not null);
        if (Array.Find(endpoints, name => !IsWebAddress(_variables[name])) is { } wrong)
        {
            throw new UsageException($"{wrong} is not an http or https URL. Write it as http://collector:4317.");
        }

        var protocol = _variables[$"OTEL_EXPORTER_OTLP_{signal}_PROTOCOL"] ?? _variables["OTEL_EXPORTER_OTLP_PROTOCOL"];
        if (protocol is not (null or "grpc" or "http/protobuf"))
        {
            throw new UsageException($"The OTLP protocol '{protocol}' is not supported. Use grpc or http/protobuf.");
        }

        var exporters = _variables[$"OTEL_{signal}_EXPORTER"]?.Split(',', StringSplitOptions.TrimEntries);
        return exporters is null ? endpoints.Length > 0 : exporters.Contains("otlp");
    }
}
