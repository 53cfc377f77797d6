using Ingest.TestSupport.Workloads;
using static Ingest.Tests.Sources.Kafka.KafkaScene;

namespace Ingest.Tests.Sources.Kafka.Publishing;

public sealed class PublishTests
{
    private const string CountedLayout = """
        meta: {id: counted}
        seq:
          - {id: magic, contents: N}
          - {id: num_items, type: u1}
          - {id: items, type: item, repeat: expr, repeat-expr: num_items}
          - {id: end, contents: E}
        types:
          item:
            seq:
              - {id: value, type: u1}
        """;

    [Theory]
    [InlineData("tagged", null, 1)]
    [InlineData("tagged", "frame", 1)]
    [InlineData("fixed", null, 7)]
    [InlineData("fixed", "reading", 1)]
    public async Task Run_reads_what_publish_wrote_with_the_same_flags(string name, string? type, int recordsPerMessage)
    {
        await using var scene = await CreateAsync();
        var workload = Workload.Named(name);
        var path = scene.Ingest.Folder.PathOf("log.bin");
        var answers = workload.WriteFile(path, 700);
        string[] typeFlag = type is null ? [] : ["--type", type];
        string[] flags =
        [
            "--layout",
            workload.LayoutPath,
            "--topic",
            await scene.Broker.CreateTopicAsync(),
            .. typeFlag,
        ];
        string[] publish = ["publish", path, "--records-per-message", $"{recordsPerMessage}"];

        var published = await scene.Ingest.RunAsync([.. publish, .. flags]);
        var worker = scene.Ingest.Start(["run", .. flags]);

        Assert.StartsWith($"Published 700 records in {700 / recordsPerMessage} messages", published.Expect(0).Out);
        await scene.WaitForAsync(
            worker,
            "select state, records_loaded, bytes_rejected from ingest.sources",
            "loaded|700|0"
        );
        await using var connection = await scene.Database.Database.ConnectAsync(CancellationToken.None);
        await answers.VerifyAsync(connection, name);
    }

    [Fact]
    public async Task Small_file_is_spread_over_all_partitions()
    {
        await using var scene = await CreateAsync();
        string[] flags = ["--layout", Workload.Tagged.LayoutPath, "--topic", await scene.Broker.CreateTopicAsync(4)];
        scene.Ingest.Input = Workload.Tagged.Generate(400).Bytes;

        (await scene.Ingest.RunAsync(["publish", "-", .. flags])).Expect(0);

        await scene.WaitForAsync(
            scene.Ingest.Start(["run", .. flags]),
            "select count(*), sum(records_loaded) from ingest.sources where records_loaded > 0",
            "4|400"
        );
    }

    [Theory]
    [InlineData("1", "is a folder")]
    [InlineData("0", "whole number from 1")]
    [InlineData("x", "whole number from 1")]
    public async Task Wrong_argument_is_explained(string recordsPerMessage, string explanation)
    {
        await using var scene = await CreateAsync();
        string[] flags = ["--layout", scene.LayoutPath, "--topic", "t", "--records-per-message", recordsPerMessage];

        var result = await scene.Ingest.RunAsync(["publish", scene.Ingest.Folder.Path, .. flags]);

        Assert.Contains(explanation, result.Expect(2).Error);
    }

    [Fact]
    public async Task Damaged_bytes_are_left_out_and_reported()
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync();
        var log = Workload.Tagged.Generate(4);
        log.Record(0).Span[^1] ^= 1;
        log.Record(2).Span[^1] ^= 1;
        scene.Ingest.Input = log.Records(0, 4).ToArray();
        var damagedBytes = log.Record(0).Length + log.Record(2).Length;

        var result = await PublishAsync(scene.Ingest, Workload.Tagged.LayoutPath, topic, "--type", "frame");

        Assert.Contains($"Left out {damagedBytes} damaged bytes. The first are at offset 0", result.Expect(1).Error);
        Assert.Equal([log.Record(1).ToArray(), log.Record(3).ToArray()], scene.Broker.ReadAll(topic));
    }

    [Theory]
    [InlineData(null, "4E0307080945")]
    [InlineData("item", "07,08,09")]
    public async Task File_with_a_count_and_a_footer_is_one_message_unless_bare_records_are_asked_for(
        string? type,
        string messages
    )
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync();
        scene.Ingest.Input = Convert.FromHexString("4E0307080945");
        scene.Ingest.Variables["INGEST_TYPE"] = type;
        var layout = scene.Ingest.Folder.Write("counted.ksy", CountedLayout);

        (await PublishAsync(scene.Ingest, layout, topic)).Expect(0);

        Assert.Equal(messages.Split(','), scene.Broker.ReadAll(topic).Select(Convert.ToHexString));
    }

    [Fact]
    public async Task File_of_another_layout_publishes_nothing()
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync();
        scene.Ingest.Input = Workload.Fixed.Generate(3).Bytes;

        var result = await PublishAsync(scene.Ingest, Workload.Tagged.LayoutPath, topic);

        Assert.Contains("magic", result.Expect(1).Error);
        Assert.Empty(scene.Broker.ReadAll(topic));
    }

    [Fact]
    public async Task Unreachable_broker_is_named_with_exit_code_3()
    {
        await using var ingest = new CommandRunner { Input = Workload.Tagged.Generate(3).Bytes };
        using var broker = TestBroker.StartMock();
        broker.Mock!.StopBroker(1);

        var result = await PublishAsync(ingest, Workload.Tagged.LayoutPath, "events", "--kafka", broker.Brokers);

        Assert.Contains($"Cannot reach Kafka at {broker.Brokers}", result.Expect(3).Error);
    }

    /// <summary>Publishes the runner's standard input.</summary>
    private static Task<CommandResult> PublishAsync(
        CommandRunner ingest,
        string layout,
        string topic,
        params string[] flags
    ) => ingest.RunAsync(["publish", "-", "--layout", layout, "--topic", topic, .. flags]);
}
