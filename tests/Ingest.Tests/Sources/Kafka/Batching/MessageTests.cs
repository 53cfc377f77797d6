using Confluent.Kafka;
using static Ingest.Tests.Sources.Kafka.KafkaScene;

namespace Ingest.Tests.Sources.Kafka.Batching;

public sealed class MessageTests
{
    [Fact]
    public async Task Each_partition_is_a_source_whose_position_is_mirrored_to_the_group()
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync(3);
        await scene.Broker.SendAsync(topic, Ticks(0, 3000));

        var worker = scene.Run(topic, "--batch-size", "8KiB");

        await scene.ExpectTicksAsync(worker, Enumerable.Range(0, 3000));
        Assert.Equal(
            [$"{topic}-0|loaded|1000", $"{topic}-1|loaded|1000", $"{topic}-2|loaded|1000"],
            await scene.Database.RowsAsync("select name, state, records_loaded from ingest.sources order by name")
        );
        Assert.Equal(
            0,
            await scene.Database.ScalarAsync<long>("select count(*) from counter.ticks where _offset <> number / 3")
        );
        Assert.Equal(3, await scene.Database.ScalarAsync<long>("select count(*) from ingest.source_ranges"));
        await worker.WaitUntilAsync(
            () => Task.FromResult(scene.Broker.CommittedIn(topic, scene.Group) == 3000),
            "the group's offsets"
        );
    }

    [Fact]
    public async Task Message_is_a_whole_input_with_its_header_and_any_number_of_records()
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync();
        await scene.Broker.SendAsync(
            topic,
            [.. "CNT"u8, .. Tick(0), .. Tick(1)],
            [.. "CNT"u8],
            [.. "CNT"u8, .. Tick(2)]
        );

        var worker = scene.Ingest.Start("run", "--layout", scene.LayoutPath, "--topic", topic);

        await scene.WaitForAsync(
            worker,
            "select _offset, _position, number from counter.ticks order by 3",
            "0|3|0",
            "0|8|1",
            "2|3|2"
        );
        Assert.Empty(await scene.Database.RowsAsync("select * from ingest.rejects"));
    }

    [Fact]
    public async Task Timestamp_key_and_headers_become_columns()
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync();
        var sentAt = DateTimeOffset.FromUnixTimeMilliseconds(DateTimeOffset.UtcNow.ToUnixTimeMilliseconds());
        var headers = new Headers
        {
            { "hop", "a"u8.ToArray() },
            { "city", "Tromsø \"N\""u8.ToArray() },
            { "hop", [0, 255] },
            { "none", null },
        };
        await scene.Broker.SendAsync(
            topic,
            [
                new Message<byte[]?, byte[]?>
                {
                    Value = Tick(0),
                    Key = [1, 2],
                    Timestamp = new(sentAt),
                    Headers = headers,
                },
                new Message<byte[]?, byte[]?> { Value = Tick(1), Timestamp = new(sentAt.AddMilliseconds(1)) },
            ]
        );

        await scene.LoadAsync(
            topic,
            2,
            "--message-column",
            "timestamp",
            "--message-column",
            "key",
            "--message-column",
            "headers"
        );

        const string HeadersJson = """{"hop": ["a", {"hex": "00ff"}], "city": "Tromsø \"N\"", "none": null}""";
        var milliseconds = sentAt.ToUnixTimeMilliseconds();
        Assert.Equal(
            [$@"{milliseconds}|\x0102|{HeadersJson}", $"{milliseconds + 1}||{{}}"],
            await scene.Database.RowsAsync(
                "select (extract(epoch from _timestamp) * 1000)::bigint, _key, "
                    + "_headers from counter.ticks order by number"
            )
        );
    }

    [Fact]
    public async Task Long_headers_leave_nothing_in_the_next_message_and_an_empty_key_is_not_null()
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync();
        await scene.Broker.SendAsync(topic, [WithNote(0, length: 100_000), WithNote(1, length: 1)]);

        await scene.LoadAsync(topic, 2, "--message-column", "key", "--message-column", "headers");

        Assert.Equal(
            ["0|100000", "0|1"],
            await scene.Database.RowsAsync(
                "select length(_key), length(_headers->>'note') from counter.ticks order by number"
            )
        );

        static Message<byte[]?, byte[]?> WithNote(int number, int length) =>
            new()
            {
                Value = Tick(number),
                Key = [],
                Headers = new Headers { { "note", [.. Enumerable.Repeat((byte)'x', length)] } },
            };
    }

    [Fact]
    public async Task Named_topics_and_topics_that_come_to_match_a_pattern_feed_one_table()
    {
        await using var scene = await CreateAsync();
        await scene.Broker.SendAsync(await scene.Broker.CreateTopicAsync(name: "named"), Tick(0));
        await scene.Broker.SendAsync(await scene.Broker.CreateTopicAsync(name: "site-1"), Tick(1));
        await scene.Broker.SendAsync(await scene.Broker.CreateTopicAsync(name: "other"), Tick(99));
        var worker = scene.Run($"{scene.Broker.Prefix}.named", "--topic", $"^{scene.Broker.Prefix}.site-.*");
        await scene.ExpectTicksAsync(worker, [0, 1]);

        await scene.Broker.SendAsync(await scene.Broker.CreateTopicAsync(name: "site-2"), Tick(2));

        await scene.ExpectTicksAsync(worker, [0, 1, 2]);
    }

    [Fact]
    public async Task Tombstones_are_counted_and_passed()
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync();
        await scene.Broker.SendAsync(topic, null, Tick(0), [], null, null);

        var worker = scene.Run(topic, "--max-bad-messages", "2");

        await scene.WaitForAsync(worker, "select next_offset, messages, tombstones from ingest.partitions", "5|5|3");
        Assert.Equal(["0"], await scene.TicksAsync());
        Assert.Empty(await scene.Database.RowsAsync("select * from ingest.rejects"));
        using var http = new HttpClient { BaseAddress = await worker.WaitForAddressAsync() };
        await worker.WaitUntilAsync(
            async () =>
                System.Text.RegularExpressions.Regex.IsMatch(
                    await http.GetStringAsync("metrics"),
                    @"ingest_kafka_tombstones_total\{.*\} 3\n"
                ),
            "the counter"
        );
    }

    [Fact]
    public async Task Messages_of_transactions_load_and_leave_no_lag()
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync();
        using var producer = scene.Broker.NewProducer(new ProducerConfig { TransactionalId = topic });
        producer.InitTransactions(Eventually.Deadline);
        foreach (var first in new[] { 0, 3 })
        {
            producer.BeginTransaction();
            await scene.Broker.SendAsync(
                topic,
                Ticks(first, first + 3).Select(value => new Message<byte[]?, byte[]?> { Value = value }),
                producer
            );
            producer.CommitTransaction();
        }

        var worker = scene.Run(topic);

        await scene.ExpectTicksAsync(worker, Enumerable.Range(0, 6));
        await scene.WaitForAsync(worker, "select end_offset - next_offset from ingest.partitions", "0");
    }

    [Fact]
    public async Task Files_and_a_topic_share_tables()
    {
        await using var scene = await CreateAsync();
        (
            await scene.Ingest.RunAsync(
                "load",
                scene.Ingest.Folder.Write("a.bin", [.. "CNT"u8, .. Tick(0)]),
                "--layout",
                scene.LayoutPath
            )
        ).Expect(0);
        var topic = await scene.Broker.CreateTopicAsync();
        await scene.Broker.SendAsync(topic, Tick(1));

        await scene.LoadAsync(topic, 2, "--message-column", "key");
        (
            await scene.Ingest.RunAsync(
                "load",
                scene.Ingest.Folder.Write("b.bin", [.. "CNT"u8, .. Tick(2)]),
                "--layout",
                scene.LayoutPath
            )
        ).Expect(0);

        Assert.Equal(
            ["0|", "1|0", "2|"],
            await scene.Database.RowsAsync("select number, _position from counter.ticks order by 1")
        );
    }
}
