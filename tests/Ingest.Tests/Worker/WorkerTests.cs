using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using Ingest.Settings.Groups;
using Ingest.TestSupport.Workloads;

namespace Ingest.Tests.Worker;

public sealed class WorkerTests
{
    [Fact]
    public async Task Health_stays_good_through_an_outage_while_readiness_names_the_database()
    {
        await using var server = await TestServer.StartAsync();
        await using var worker = await TestWorker.CreateAsync(server);
        var waiting = $"tagged: waiting. Waiting for PostgreSQL at 127.0.0.1:{server.Port}";
        await server.StopAsync();

        await worker.FollowAsync(worker.Runner.Start(worker.Watching));
        await worker.WaitForReadinessAsync(HttpStatusCode.ServiceUnavailable, waiting);
        await server.ResumeAsync();
        await worker.WaitForReadinessAsync(HttpStatusCode.OK, "tagged: running");

        // This time the worker is idle, so no batch tells it.
        await server.CrashAsync();
        await worker.WaitForReadinessAsync(HttpStatusCode.ServiceUnavailable, waiting);
        Assert.Equal(HttpStatusCode.OK, (await worker.GetAsync("/healthz")).Status);
        Assert.Contains("The ledger cannot be read", (await worker.GetAsync("/status.json")).Text);
        Assert.Equal(1, await worker.MetricAsync("ingest_pipeline_state", "state=\"waiting\""));

        worker.Drop("a.log", Workload.Tagged.Generate(100).Bytes);
        await server.ResumeAsync();
        await worker.WaitForMetricAsync("ingest_records_total", 100);
        await worker.WaitForReadinessAsync(HttpStatusCode.OK);
        Assert.True(await worker.MetricAsync("ingest_retries_total", "dependency=\"database\"") > 0);
        Assert.Equal(0, await worker.MetricAsync("ingest_rejects_total"));
        Assert.DoesNotContain(TestServer.Password, (await worker.Command.StopAsync()).Expect(0).Error);
    }

    [Fact]
    public async Task Pipeline_that_fails_does_not_stop_the_others()
    {
        await using var worker = await TestWorker.CreateAsync();
        await worker.Database.ExecuteAsync("create schema taken; create table taken.fix (_source_id text)");
        Directory.CreateDirectory(worker.Runner.Folder.PathOf("in"));
        var settings = worker.Runner.Folder.Write(
            "ingest.yaml",
            $$"""
            layout: {{Workload.Tagged.LayoutPath}}
            watch: in
            pipelines:
              good: {schema: free}
              bad: {schema: taken}
            """
        );

        await worker.FollowAsync(worker.Runner.Start("run", "--config", settings));
        await worker.WaitForReadinessAsync(HttpStatusCode.ServiceUnavailable, "good: running\nbad: failed");
        worker.Drop("a.log", Workload.Tagged.Generate(100).Bytes);
        await worker.WaitForMetricAsync("ingest_records_total", 100, "pipeline=\"good\"");

        Assert.Contains("error bad: The pipeline has stopped.", (await worker.Command.StopAsync()).Expect(2).Error);
    }

    [Fact]
    public async Task Mistakes_of_all_pipelines_are_reported_before_any_starts()
    {
        await using var ingest = new CommandRunner();
        ingest.Folder.Write("wrong.ksy", "meta: {id: wrong}\nseq:\n  - {id: a, type: u9}\n");
        var settings = ingest.Folder.Write(
            "ingest.yaml",
            """
            pipelines:
              no-source: {layout: pcap}
              no-layout: {kafka: "127.0.0.1:1", topic: t}
              wrong-layout: {layout: wrong.ksy, watch: .}
              two-sources: {layout: pcap, watch: ., kafka: "127.0.0.1:1", topic: t}
            """
        );

        var error = (await ingest.RunAsync("run", "--config", settings)).Expect(2).Error;

        Assert.Contains("ingest.yaml:2:3: error: pipeline 'no-source': say what to load", error);
        Assert.Contains("ingest.yaml:3:3: error: pipeline 'no-layout': 'layout' is missing.", error);
        Assert.Contains("wrong.ksy:3:19: error:", error);
        Assert.Contains("ingest.yaml:5:48: error: kafka: a pipeline has one source", error);
        Assert.False(Directory.Exists(ingest.Folder.PathOf("data")));
    }

    [Fact]
    public async Task Misspelt_keys_and_wrong_values_hide_no_other_mistake_and_cause_none()
    {
        await using var ingest = new CommandRunner();
        var settings = ingest.Folder.Write(
            "ingest.yaml",
            """
            db: mysql://me:hunter2@db/logs
            workers: many
            pipelines:
              no-file: {layout: missing.ksy, watch: .}
              no-folder: {layout: pcap, watch: missing}
              misspelt: {layuot: pcap, wacth: .}
              wrong-port: {layout: pcap, kafka: "broker:port", topic: t}
            """
        );

        var error = (await ingest.RunAsync("run", "--config", settings)).Expect(2).Error;

        Assert.Equal(
            ["1", "2", "4", "5", "6", "6", "7"],
            error.TrimEnd().Split('\n').Select(line => line[settings.Length..].Split(':')[1]).Order()
        );
        Assert.DoesNotContain("hunter2", error);
    }

    [Fact]
    public async Task Refused_login_ends_the_worker_with_exit_code_3()
    {
        await using var worker = await TestWorker.CreateAsync();

        var result = await worker.Runner.RunAsync([
            .. worker.Watching,
            "--db",
            worker.Database.Url.Replace(TestServer.Password, "hunter2"),
        ]);

        Assert.Contains("refuses the connection", result.Expect(3).Error);
        Assert.DoesNotContain("hunter2", result.Error);
    }

    [Fact]
    public async Task Sigterm_exits_0_and_every_line_of_a_json_log_is_json()
    {
        await using var worker = await TestWorker.CreateAsync();
        await worker.FollowAsync(worker.Runner.StartProcess([.. worker.Watching, "--log-format", "json"]));
        worker.Drop("a.log", Workload.Tagged.Generate(100).Bytes);
        await worker.WaitForMetricAsync("ingest_records_total", 100);

        var result = (await worker.Command.StopAsync()).Expect(0);

        var events = result.Error.TrimEnd().Split('\n').Select(line => JsonDocument.Parse(line).RootElement).ToList();
        Assert.Equal(100, events[^1].GetProperty("fields").GetProperty("records").GetInt32());
        Assert.Empty(result.Out);
    }

    [Fact]
    public async Task Second_worker_starts_when_the_default_port_is_taken()
    {
        await using var worker = await TestWorker.CreateAsync();
        worker.Runner.Variables["INGEST_LISTEN"] = null;
        using var first = new TcpListener(ListenAddress.Default.EndPoint!);
        try
        {
            first.Start();
        }
        catch (SocketException taken) when (taken.SocketErrorCode == SocketError.AddressAlreadyInUse)
        {
            // A developer's own worker has it, which does as well.
        }

        await worker.FollowAsync(worker.Runner.Start(worker.Watching));

        Assert.NotEqual(ListenAddress.DefaultPort, worker.Http.BaseAddress!.Port);
        await worker.WaitForReadinessAsync(HttpStatusCode.OK);
    }

    [Fact]
    public async Task Port_that_was_asked_for_and_is_taken_is_a_mistake()
    {
        await using var worker = await TestWorker.CreateAsync();
        using var first = new TcpListener(IPAddress.Loopback, 0);
        first.Start();

        var result = await worker.Runner.RunAsync([.. worker.Watching, "--listen", $"{first.LocalEndpoint}"]);

        Assert.Contains($"--listen: cannot listen on {first.LocalEndpoint}", result.Expect(2).Error);
    }
}
