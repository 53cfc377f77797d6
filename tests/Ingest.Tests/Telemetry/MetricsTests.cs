using System.Text;
using System.Text.Json;
using Ingest.Parsers.Records;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;
using Ingest.Telemetry;
using Ingest.Tests.Worker;
using Ingest.TestSupport.Workloads;
using Microsoft.Extensions.Logging.Abstractions;

namespace Ingest.Tests.Telemetry;

public sealed class MetricsTests
{
    [Fact]
    public async Task Counters_agree_with_the_database_when_it_refuses_a_row_and_a_batch_is_sent_again()
    {
        await using var worker = await TestWorker.StartAsync("--batch-size", "16KiB");
        var log = TestWorker.DamagedLog(3000, 1500);
        var refused = log.Boundaries.First(start => log.Bytes[start + 2] == 1);
        await worker.Database.ExecuteAsync($"alter table tagged.fix add check (_offset <> {refused})");

        worker.Drop("a.log", log.Bytes);
        await worker.WaitForMetricAsync("ingest_files_total", 1, "outcome=\"loaded\"");
        worker.Drop("copy.log", log.Bytes);
        await worker.WaitForMetricAsync("ingest_files_total", 1, "outcome=\"duplicate\"");
        await worker.WaitForMetricAsync("ingest_records_total", 2998);

        await AssertAgreesAsync("select sum(records_loaded) from ingest.sources", "ingest_records_total");
        await AssertAgreesAsync(
            "select sum(bytes_rejected) from ingest.sources",
            "ingest_bytes_total",
            "outcome=\"rejected\""
        );
        foreach (var table in new[] { "header", "fix", "metric", "message" })
        {
            await AssertAgreesAsync($"select count(*) from tagged.{table}", "ingest_rows_total", $"table=\"{table}\"");
        }

        Assert.Equal(log.Bytes.Length - log.Header.Length, await worker.MetricAsync("ingest_bytes_total"));
        Assert.Equal(1, await worker.MetricAsync("ingest_rejects_total", "reason=\"checksum\""));
        Assert.Equal(1, await worker.MetricAsync("ingest_rejects_total", "reason=\"refused\""));

        async Task AssertAgreesAsync(string query, string metric, params string[] labels) =>
            Assert.Equal(
                double.Parse((await worker.Database.RowsAsync(query))[0]),
                await worker.MetricAsync(metric, labels)
            );
    }

    [Fact]
    public async Task Promtool_accepts_every_metric_whatever_is_in_its_labels()
    {
        var table = new Table
        {
            Id = 0,
            Name = "t",
            Kind = default,
            Columns = [],
        };
        var pipeline = new PipelineTelemetry("a \"b\"\\\n", [table], TimeProvider.System)
        {
            BacklogFiles = 1,
            Lag = { [("topic", 0)] = 5 },
        };
        using var export = new TelemetryExport(
            [pipeline],
            new Dictionary<string, string> { ["OTEL_SDK_DISABLED"] = "true" },
            NullLogger.Instance
        );
        pipeline.Committed(
            new DecodeCounts(1, 2, 3, 4),
            new RowBatch(new Table[1]),
            TimeSpan.FromSeconds(0.3),
            TimeSpan.FromSeconds(0.2)
        );
        var text = export.Scrape();
        await using var promtool = new CommandRunner { Program = "promtool", Input = Encoding.UTF8.GetBytes(text) };

        (await promtool.RunProcessAsync("check", "metrics")).Expect(0);

        Assert.All(MetricCatalog.All, metric => Assert.Contains($"\n{metric.PrometheusName}", text));
        Assert.Contains("""ingest_batch_duration_seconds_bucket{pipeline="a \"b\"\\\n",le="0.25"} 0""", text);
        Assert.Contains("""ingest_batch_duration_seconds_bucket{pipeline="a \"b\"\\\n",le="+Inf"} 1""", text);
    }

    [Fact]
    public void Lag_of_a_partition_goes_with_the_partition()
    {
        var pipeline = new PipelineTelemetry("p", [], TimeProvider.System) { Lag = { [("t", 0)] = 5, [("t", 1)] = 6 } };
        using var export = new TelemetryExport([pipeline], new Dictionary<string, string>(), NullLogger.Instance);
        Assert.Contains("partition=\"0\"", export.Scrape());

        pipeline.Lag.TryRemove(("t", 0), out _);

        Assert.Equal(
            ["""ingest_kafka_lag{partition="1",pipeline="p",topic="t"} 6"""],
            export.Scrape().Split('\n').Where(line => line.StartsWith("ingest_kafka_lag"))
        );
    }

    [Fact]
    public async Task Real_Prometheus_scrapes_the_worker()
    {
        await using var worker = await TestWorker.StartAsync();
        worker.Drop("a.log", Workload.Tagged.Generate(250).Bytes);
        await using var runner = new CommandRunner { Program = "prometheus" };
        runner.Folder.Write(
            "prometheus.yml",
            $$"""
            scrape_configs:
              - job_name: ingest
                scrape_interval: 1s
                static_configs: [{targets: ["{{worker.Http.BaseAddress!.Authority}}"]}]
            """
        );
        var address = $"127.0.0.1:{TestServer.FreePort()}";

        var prometheus = runner.StartProcess(
            "--config.file=prometheus.yml",
            "--storage.tsdb.path=tsdb",
            $"--web.listen-address={address}"
        );
        await prometheus.WaitForLogAsync("Server is ready");

        await prometheus.WaitUntilAsync(HasCountAsync, "Prometheus to have the count");

        async Task<bool> HasCountAsync()
        {
            var json = await worker.Http.GetStringAsync($"http://{address}/api/v1/query?query=ingest_records_total");
            using var answer = JsonDocument.Parse(json);
            var found = answer.RootElement.GetProperty("data").GetProperty("result");
            return found.EnumerateArray().Any(series => series.GetProperty("value")[1].GetString() == "250");
        }
    }
}
