using System.Text.Json;
using Ingest.Tests.Sources.Kafka;
using Ingest.Tests.Worker;

namespace Ingest.Tests.Web;

public sealed class StatusReportTests
{
    [Fact]
    public async Task Only_a_source_that_has_a_lag_shows_one_and_only_a_folder_shows_its_path()
    {
        await using var scene = await KafkaScene.CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync(partitionCount: 1);
        await using var worker = await TestWorker.CreateAsync();
        var folder = Directory.CreateDirectory(worker.Runner.Folder.PathOf("in")).FullName;
        worker.Runner.Variables["BROKERS"] = scene.Ingest.Variables["INGEST_KAFKA"];
        var settings = worker.Runner.Folder.Write(
            "ingest.yaml",
            $$"""
            layout: pcap
            pipelines:
              files: {watch: in/, schema: files}
              messages: {kafka: '${BROKERS}', topic: {{topic}}, schema: messages}
            """
        );

        await worker.FollowAsync(worker.Runner.Start("run", "--config", settings));
        var pipelines = (await ReadReportAsync(worker)).GetProperty("pipelines");

        Assert.Equal(JsonValueKind.Null, pipelines[0].GetProperty("lag").ValueKind);
        Assert.Equal(folder, pipelines[0].GetProperty("folder").GetString());
        Assert.Equal(0, pipelines[1].GetProperty("lag").GetInt64());
        Assert.Null(pipelines[1].GetProperty("folder").GetString());
    }

    [Fact]
    public async Task Report_and_log_go_by_the_clock_of_the_command()
    {
        await using var worker = await TestWorker.CreateAsync();
        worker.Runner.Time = new StoppedCalendar();

        await worker.FollowAsync(worker.Runner.Start([.. worker.Watching, "--log-format", "json"]));
        var report = await ReadReportAsync(worker);

        Assert.Equal(StoppedCalendar.Now, report.GetProperty("now").GetDateTimeOffset());
        Assert.Equal(
            StoppedCalendar.Now,
            report.GetProperty("pipelines")[0].GetProperty("startedAt").GetDateTimeOffset()
        );
        Assert.StartsWith("""{"time":"2001-02-03T04:05:06Z",""", worker.Command.Error);
    }

    private static async Task<JsonElement> ReadReportAsync(TestWorker worker)
    {
        var (_, json) = await worker.GetAsync("/status.json");
        return JsonSerializer.Deserialize<JsonElement>(json);
    }

    /// <summary>Its date stands still, while its timers run as usual.</summary>
    private sealed class StoppedCalendar : TimeProvider
    {
        public static readonly DateTimeOffset Now = new(2001, 2, 3, 4, 5, 6, TimeSpan.Zero);

        public override DateTimeOffset GetUtcNow() => Now;
    }
}
