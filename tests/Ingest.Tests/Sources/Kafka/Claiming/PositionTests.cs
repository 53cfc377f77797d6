using static Ingest.Tests.Sources.Kafka.KafkaScene;

namespace Ingest.Tests.Sources.Kafka.Claiming;

public sealed class PositionTests
{
    [Fact]
    public async Task Worker_goes_on_from_the_ledger_whatever_its_group_remembers()
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync(2);
        await scene.Broker.SendAsync(topic, Ticks(0, 10));
        await scene.LoadAsync(topic, 10);
        await scene.Broker.SendAsync(topic, Ticks(10, 20));

        var result = await scene.LoadAsync(topic, 20, "--group", $"{scene.Group}.other");

        Assert.Contains($"{topic}-0 from 5", result.Error);
    }

    [Fact]
    public async Task Only_the_holes_that_out_of_order_commits_left_are_loaded()
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync();
        await scene.Broker.SendAsync(topic, Ticks(0, 100));
        await scene.LoadAsync(topic, 100);
        await scene.Database.ExecuteAsync(
            """
            delete from counter.ticks
            where not (_offset between 10 and 29 or _offset between 31 and 59 or _offset >= 90);
            delete from ingest.source_ranges;
            insert into ingest.source_ranges select id, a, b, 0
            from ingest.sources, (values (10, 30), (31, 60), (90, 100)) stored (a, b);
            """
        );
        await scene.Broker.SendAsync(topic, Ticks(100, 105));

        await scene.LoadAsync(topic, 105);

        Assert.Equal(
            ["0|105"],
            await scene.Database.RowsAsync("select start_offset, end_offset from ingest.source_ranges")
        );
    }

    [Fact]
    public async Task Latest_is_one_moment_and_later_starts_skip_nothing()
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync(2);
        await scene.Broker.SendAsync(topic, Ticks(100, 110));
        var worker = scene.Run(topic, "--start", "latest");
        await worker.WaitForLogAsync("Reading ");
        (await worker.StopAsync()).Expect(0);
        await scene.Broker.SendAsync(topic, Ticks(0, 4));

        await scene.LoadAsync(topic, 4, "--start", "latest");
    }

    [Fact]
    public async Task Time_after_the_last_message_starts_at_the_end()
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync();
        await scene.Broker.SendAsync(topic, Ticks(100, 110));
        var worker = scene.Run(topic, "--start", "2100-01-01T00:00:00Z");
        await worker.WaitForLogAsync($"{topic}-0 from 10");

        await scene.Broker.SendAsync(topic, Tick(0));

        await scene.ExpectTicksAsync(worker, [0]);
    }

    [Fact]
    public async Task Worker_whose_claim_was_taken_cannot_commit_under_it()
    {
        await using var scene = await CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync(2);
        var worker = scene.Run(topic);
        await worker.WaitForLogAsync("Reading ");

        // Another worker, of which this one has not heard yet, takes partition 0 and stores its first message.
        await scene.Database.ExecuteAsync(
            """
            update ingest.source_entries set epoch = epoch + 1 where name like '%-0';
            insert into ingest.source_ranges select id, 0, 1, 0 from ingest.sources where name like '%-0';
            insert into counter.ticks (_source_id, _offset, number)
            select id, 0, 0 from ingest.sources where name like '%-0';
            """
        );
        await scene.Broker.SendAsync(topic, Ticks(0, 6));

        await scene.ExpectTicksAsync(worker, Enumerable.Range(0, 6));
        Assert.Contains($"{topic}-0 was claimed by another worker", worker.Error);
    }

    [Fact]
    public async Task Workers_of_different_databases_do_not_share_a_default_group()
    {
        await using var scene = await CreateAsync();
        await using var otherDatabase = await TestDatabase.CreateAsync();
        var topic = await scene.Broker.CreateTopicAsync();
        scene.Ingest.Variables["INGEST_GROUP"] = null;

        RunningCommand[] workers = [scene.Run(topic), scene.Run(topic), scene.Run(topic, "--db", otherDatabase.Url)];

        var groups = await Task.WhenAll(
            workers.Select(async worker =>
                (await worker.WaitForLogAsync(@"group (ingest-counter-\w{8})")).Groups[1].Value
            )
        );
        Assert.Equal(groups[0], groups[1]);
        Assert.NotEqual(groups[0], groups[2]);
        await workers[2].StopAsync();
    }
}
