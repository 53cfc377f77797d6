using System.Net;
using System.Net.Sockets;
using Ingest.Tests.Worker;
using Ingest.TestSupport.Workloads;

namespace Ingest.Tests.Telemetry;

/// <summary>The field numbers are those of OTLP's metrics.proto and trace.proto.</summary>
public sealed class OtlpTests
{
    [Theory]
    [InlineData("grpc", null, "ingest")]
    [InlineData("http/protobuf", "trucks", "trucks")]
    public async Task Receiver_gets_metrics_and_the_trace_of_a_batch(
        string protocol,
        string? serviceVariable,
        string service
    )
    {
        await using var receiver = new OtlpReceiver(protocol == "grpc");
        await using var worker = await TestWorker.CreateAsync();
        worker.Runner.Variables["OTEL_EXPORTER_OTLP_ENDPOINT"] = await receiver.StartAsync();
        worker.Runner.Variables["OTEL_EXPORTER_OTLP_PROTOCOL"] = protocol;
        worker.Runner.Variables["OTEL_SERVICE_NAME"] = serviceVariable;
        worker.Runner.Variables["OTEL_METRIC_EXPORT_INTERVAL"] = "200";
        worker.Runner.Variables["OTEL_BSP_SCHEDULE_DELAY"] = "200";

        await worker.FollowAsync(worker.Runner.StartProcess(worker.Watching));
        worker.Drop("a.log", Workload.Tagged.Generate(250).Bytes);
        await worker.Command.WaitUntilAsync(
            () => Task.FromResult(RecordCounts().Contains(250) && Spans().Any(span => span.Text(5) == "batch")),
            "both exports"
        );

        var batch = Spans().First(span => span.Text(5) == "batch");
        var children = Spans().Where(span => span.Hex(1) == batch.Hex(1) && span.Hex(4) == batch.Hex(2));
        Assert.Equal(["read", "decode", "commit"], children.Select(span => span.Text(5)));
        Assert.Equal(
            service,
            receiver.Metrics.First().At(1, 1, 1).Single(attribute => attribute.Text(1) == "service.name").Text(2, 1)
        );

        IEnumerable<ProtoField> Spans() => receiver.Traces.SelectMany(request => request.At(1, 2, 2));

        IEnumerable<double> RecordCounts() =>
            receiver
                .Metrics.SelectMany(request => request.At(1, 2, 2))
                .Where(metric => metric.Text(1) == "ingest.records")
                .SelectMany(metric => metric.At(7, 1, 4), (_, value) => BitConverter.ToDouble(value.Bytes));
    }

    [Fact]
    public async Task Collector_that_is_away_is_logged_and_holds_nothing_up()
    {
        // A port that is ours, and refuses connections.
        using var closed = new Socket(SocketType.Stream, ProtocolType.Tcp);
        closed.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        await using var worker = await TestWorker.CreateAsync();
        worker.Runner.Variables["OTEL_EXPORTER_OTLP_ENDPOINT"] =
            $"http://127.0.0.1:{((IPEndPoint)closed.LocalEndPoint!).Port}";
        worker.Runner.Variables["OTEL_METRIC_EXPORT_INTERVAL"] = "200";

        await worker.FollowAsync(worker.Runner.StartProcess(worker.Watching));
        await worker.Command.WaitForLogAsync("An OTLP export failed");
        worker.Drop("a.log", Workload.Tagged.Generate(250).Bytes);

        await worker.WaitForMetricAsync("ingest_records_total", 250);
        (await worker.Command.StopAsync()).Expect(0);
    }

    [Theory]
    [InlineData("OTEL_EXPORTER_OTLP_ENDPOINT", "collector:4317", "Write it as http://")]
    [InlineData("OTEL_EXPORTER_OTLP_PROTOCOL", "http/json", "Use grpc or http/protobuf.")]
    public async Task Export_that_cannot_work_is_a_mistake(string variable, string value, string remedy)
    {
        await using var worker = await TestWorker.CreateAsync();
        worker.Runner.Variables[variable] = value;

        Assert.Contains(remedy, (await worker.Runner.RunAsync(worker.Watching)).Expect(2).Error);
    }
}
