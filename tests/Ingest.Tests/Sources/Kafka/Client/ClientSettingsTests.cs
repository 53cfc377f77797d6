using Ingest.Parsers.Diagnostics;
using Ingest.Sources.Kafka.Client;
using Ingest.TestSupport.Workloads;

namespace Ingest.Tests.Sources.Kafka.Client;

public sealed class ClientSettingsTests
{
    private static readonly string[] Run =
    [
        "run",
        "--layout",
        Workload.Tagged.LayoutPath,
        "--kafka",
        "127.0.0.1:1",
        "--topic",
        "events",
    ];

    [Theory]
    [InlineData("enable.auto.offset.store=true", "not stored yet")]
    [InlineData("enable.auto.commit=false", "lag tools")]
    [InlineData("auto.offset.reset=latest", "--start")]
    [InlineData("topic.auto.offset.reset=earliest", "--on-lost-offsets")]
    [InlineData("isolation.level=read_uncommitted", "aborted transactions")]
    [InlineData("transactional.id=a", "how Ingest uses the client")]
    [InlineData("sasl.password:aHVudGVyMg==", "named in lower-case letters and dots")]
    [InlineData("sesion.timeout.ms=6000", "No such configuration property")]
    [InlineData("security.protocol=TLS", "Invalid value \"TLS\"")]
    [InlineData("max.poll.interval.ms=1000", "must be >= `session.timeout.ms`")]
    public async Task Property_that_cannot_work_is_refused_with_the_reason(string property, string reason)
    {
        var result = await CommandRunner.RunOnceAsync([.. Run, "--kafka-option", property]);

        Assert.Contains(reason, result.Expect(2).Error);
    }

    [Theory]
    [InlineData("--kafka", "broker:99999", "HOST:PORT")]
    [InlineData("--topic", "a b", "Repeat the setting")]
    [InlineData("--topic", "^events(", "'^events(' is not valid")]
    [InlineData("--start", "yesterday", "2026-01-31T12:00:00Z")]
    [InlineData("--message-column", "value", "timestamp, key or headers")]
    public async Task Wrong_value_is_refused_with_what_would_work(string flag, string value, string remedy)
    {
        var result = await CommandRunner.RunOnceAsync("run", "--layout", Workload.Tagged.LayoutPath, flag, value);

        Assert.Contains(remedy, result.Expect(2).Error);
    }

    [Fact]
    public async Task All_mistakes_in_a_properties_file_are_named_by_line_and_no_secret_is_repeated()
    {
        await using var ingest = new CommandRunner();
        var path = ingest.Folder.Write(
            "client.properties",
            "# Cloud\nsasl.pasword=hunter2\nHunter2==\nauto.offset.reset=latest\n"
                + "sasl.jaas.config=x password=\"hunter2\";\n"
        );

        var error = (await ingest.RunAsync([.. Run, "--kafka-properties", path])).Expect(2).Error;

        Assert.All([2, 3, 4, 5], line => Assert.Contains($"client.properties:{line}:1", error));
        Assert.DoesNotContain("hunter2", error, StringComparison.OrdinalIgnoreCase);
    }

    [Fact]
    public async Task Properties_file_can_name_the_brokers()
    {
        await using var scene = await KafkaScene.CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync();
        await scene.Broker.SendAsync(topic, KafkaScene.Ticks(0, 3));
        scene.Ingest.Variables["INGEST_KAFKA"] = null;
        var path = scene.Ingest.Folder.Write("client.properties", $"bootstrap.servers={scene.Broker.Brokers}");

        await scene.LoadAsync(topic, 3, "--kafka-properties", path);
    }

    [Fact]
    public async Task Trace_that_was_asked_for_is_logged_whole_and_without_secrets()
    {
        await using var scene = await KafkaScene.CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync();
        await scene.Broker.SendAsync(topic, KafkaScene.Ticks(0, 3));
        string[] flags = ["--kafka-option", "debug=all", "--kafka-option", "sasl.password=hunter2"];

        var log = (await scene.LoadAsync(topic, 3, flags)).Error;

        Assert.Contains("sasl.password", log);
        Assert.Contains("Received FetchResponse", log);
        Assert.DoesNotContain("hunter2", log);
    }

    [Fact]
    public void Kerberos_that_is_missing_is_explained_as_the_default_mechanism()
    {
        var settings = new ClientSettings("k:9092", new Dictionary<string, string>());
        var failure = new InvalidOperationException("No provider for SASL mechanism GSSAPI: recompile");

        var refusal = Assert.Throws<UsageException>(() => settings.Build<int>(() => throw failure));

        Assert.Contains("set sasl.mechanism to PLAIN", refusal.Message);
    }

    [Fact]
    public void Users_properties_replace_the_defaults_but_not_the_brokers()
    {
        var given = new Dictionary<string, string>
        {
            ["session.timeout.ms"] = "30000",
            ["client.rack"] = "a",
            ["bootstrap.servers"] = "old:9092",
        };

        var settings = new ClientSettings("new:9092", given).ForConsumer("g");

        Assert.Equal("30000", settings["session.timeout.ms"]);
        Assert.Equal("a", settings["client.rack"]);
        Assert.Equal("new:9092", settings["bootstrap.servers"]);
        Assert.Equal("cooperative-sticky", settings["partition.assignment.strategy"]);
    }

    [Fact]
    public void Secrets_are_hidden_in_whatever_the_client_says()
    {
        var given = new Dictionary<string, string>
        {
            ["sasl.password"] = "abc",
            ["sasl.oauthbearer.client.secret"] = "abcdef",
            ["client.id"] = "north",
        };

        Assert.Equal("north: [hidden] or [hidden]", new ClientSettings("k:9092", given).Redact("north: abcdef or abc"));
    }
}
