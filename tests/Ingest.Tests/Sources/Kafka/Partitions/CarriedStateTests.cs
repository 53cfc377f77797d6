using Confluent.Kafka;
using Ingest.Tests.Sources.Kafka.Client.Java;

namespace Ingest.Tests.Sources.Kafka.Partitions;

public sealed class CarriedStateTests : IAsyncLifetime
{
    private const string Carry = "--carry-state";
    private const string Position = "select sum(next_offset) from ingest.partitions";

    private static readonly ProbeLog Log = new(300);

    private KafkaScene _scene = null!;
    private string _topic = "";
    private string _layout = "";
    private int _runCount;

    public async ValueTask InitializeAsync()
    {
        _scene = await KafkaScene.CreateAsync(TestBroker.StartMock());
        _topic = await _scene.Broker.CreateTopicAsync();
        UseLayout(ProbeLog.Layout);
    }

    public ValueTask DisposeAsync() => _scene.DisposeAsync();

    [Fact]
    public async Task State_starts_afresh_in_each_message_unless_it_is_carried()
    {
        ProbeLog[] logs = [new(5), new(7, seed: 2, day: 1), new(5)];
        await SendAsync(logs.Select(log => log.Bytes));

        await LoadAsync(end: 3);

        await VerifyAsync(logs.SelectMany(log => log.Samples()));
        Assert.Empty(await _scene.Database.RowsAsync("select from ingest.source_contexts"));
    }

    [Fact]
    public async Task Replay_carries_nothing_between_messages_that_were_loaded_alone()
    {
        var fromZero = ProbeLog.Layout.Replace("-state: started_ms", "-state: 0");
        UseLayout(fromZero.Replace("type: s2}", "type: s2, valid: {min: 2}}"));
        await SendAsync([
            [.. Log.Records[0], .. Log.Records[99]],
            [.. Log.Records[1], .. Log.Records[99]],
        ]);
        await LoadAsync(end: 2, "--type", "record");
        UseLayout(fromZero);

        (await _scene.Ingest.RunAsync("replay", "--layout", _layout, "--type", "record")).Expect(0);

        // Each sample is the first record of its message, so its time is its own step, the third of its bytes.
        await VerifyAsync([$"0|{Log.Records[0][2]}", $"1|{Log.Records[1][2]}"]);
    }

    [Fact]
    public async Task State_outlasts_restarts_tombstones_and_transaction_markers()
    {
        await SendAsync([null]);
        await LoadAsync(end: 1, Carry);
        await SendAsync([.. Log.Messages(..20), null]);
        await SendInTransactionAsync(Log.Messages(20..130));
        await LoadAsync(end: 133, Carry, "--batch-size", "2000");
        await SendInTransactionAsync(Log.Messages(130..150));
        await SendAsync(Log.Messages(150..));

        await LoadAsync(end: 304, Carry, "--decoder", "interpreter");

        await VerifyAsync(Log.Samples());
        Assert.Single(await _scene.Database.RowsAsync("select from ingest.source_contexts"));
    }

    /// <summary>The mock does not compact, but the gap that a marker leaves looks just the same.</summary>
    [Theory]
    [InlineData("delete", false)]
    [InlineData("compact,delete", true)]
    [InlineData("", true)]
    public async Task Gap_is_damage_if_the_topic_may_be_compacted(string cleanupPolicy, bool isDamage)
    {
        await SendInTransactionAsync(Log.Messages(..20));
        await SendAsync(Log.Messages(isDamage ? 21.. : 20..));
        using var front = new BrokerFront(_scene.Broker.Mock!, tls: null) { CleanupPolicy = cleanupPolicy };

        var run = await LoadAsync(end: isDamage ? 300 : 301, Carry, "--kafka", front.Address);

        await VerifyAsync(isDamage ? Log.Samples(lost: 20..21) : Log.Samples());
        Assert.Equal(cleanupPolicy == "", run.Error.Contains("Grant the Kafka user DescribeConfigs"));
    }

    [Fact]
    public async Task Bad_messages_cost_the_times_up_to_the_next_mark_and_replay_carries_on_through_them()
    {
        // The first layout takes the levels of the records 3 to 5, and of those 127 later, for damage.
        UseLayout(ProbeLog.Layout.Replace("type: s2}", "type: s2, valid: {expr: _ < 3 or _ > 5}}"));
        await SendAsync([.. Log.Messages(..220), [1, 2], .. Log.Messages(221..250)]);
        await LoadAsync(end: 250, Carry);
        await VerifyAsync(Log.Samples(3..6, 130..133, 220..221, 250..));
        UseLayout(ProbeLog.Layout);

        var replay = (await _scene.Ingest.RunAsync("replay", "--layout", _layout)).Expect(1);

        var replayed = await _scene.Database.RowsAsync(
            $"{ProbeLog.Query("probe")} where level between 3 and 5 order by _offset"
        );
        Assert.Equal([.. Log.Samples()[3..6], .. Log.Samples()[129..132]], replayed);
        Assert.Contains("forget their source and load it again", replay.Out);
    }

    [Fact]
    public async Task First_values_are_unknown_at_a_late_start_and_after_lost_offsets()
    {
        await SendAsync(Log.Messages(..10));
        await _scene.Broker.DeleteRecordsAsync(_topic, partition: 0, before: 10);
        await SendAsync(Log.Messages(10..120));
        var late = await LoadAsync(end: 120, Carry);
        await SendAsync(Log.Messages(120..130));
        await SendAsync(Log.Messages(130..));
        await _scene.Broker.DeleteRecordsAsync(_topic, partition: 0, before: 130);

        await LoadAsync(end: 300, Carry, "--on-lost-offsets", "continue");

        await VerifyAsync(Log.Samples(..10, 120..130));
        Assert.Contains($"No state is stored for {_topic}-0", late.Error);
    }

    [Fact]
    public async Task Hole_is_filled_from_the_state_before_it_and_what_follows_from_the_state_after_the_stored_range()
    {
        await SendAsync(Log.Messages(..30));
        await LoadAsync(end: 30, Carry);
        await _scene.Database.ExecuteAsync("create table early as table ingest.source_contexts");
        await SendAsync(Log.Messages(30..160));
        await LoadAsync(end: 160, Carry);

        // This is what the ledger holds if the batch with the offsets from 30 to 59 never commits.
        await _scene.Database.ExecuteAsync(
            """
            delete from probe.sample where _offset between 30 and 59;
            update ingest.source_ranges set start_offset = 60;
            insert into ingest.source_ranges select source_id, 0, 30, 0, hash from early;
            insert into ingest.source_contexts table early;
            """
        );
        await SendAsync(Log.Messages(160..));
        await LoadAsync(end: 300, Carry);

        await VerifyAsync(Log.Samples());
    }

    [Fact]
    public async Task Published_file_loads_with_the_times_that_the_file_gives()
    {
        _topic = await _scene.Broker.CreateTopicAsync(partitionCount: 3, "published");
        var damaged = Log.Bytes;
        damaged[Log.OffsetOf(120) + 3] ^= 1;
        var file = _scene.Ingest.Folder.Write("probe.bin", damaged);

        var published = await _scene.Ingest.RunAsync("publish", file, "--layout", _layout, "--topic", _topic);
        await LoadAsync(end: 300, Carry);

        Assert.Contains(Carry, published.Expect(1).Error);
        await VerifyAsync(Log.Samples(lost: 120..121));
    }

    [Fact]
    public async Task Flag_is_refused_for_a_layout_without_state()
    {
        var result = await _scene.Run(_topic, Carry).WaitForExitAsync();

        Assert.Contains("has no state to carry", result.Expect(2).Error);
    }

    [Fact]
    public async Task Flag_gets_a_warning_beside_a_folder()
    {
        _scene.Ingest.Variables["INGEST_KAFKA"] = null;
        var folder = Directory.CreateDirectory(_scene.Ingest.Folder.PathOf("inbox")).FullName;

        var worker = _scene.Ingest.Start("run", "--watch", folder, "--layout", _layout, Carry);

        await worker.WaitForLogAsync($"{Carry} has no effect");
    }

    private void UseLayout(string text) => _layout = _scene.Ingest.Folder.Write("probe.ksy", text);

    private Task SendAsync(IEnumerable<byte[]?> values) => _scene.Broker.SendAsync(_topic, values);

    private async Task SendInTransactionAsync(IEnumerable<byte[]> values)
    {
        using var producer = _scene.Broker.NewProducer(new ProducerConfig { TransactionalId = _topic });
        producer.InitTransactions(Eventually.Deadline);
        producer.BeginTransaction();
        var messages = values.Select(value => new Message<byte[]?, byte[]?> { Value = value });
        await _scene.Broker.SendAsync(_topic, messages, producer);
        producer.CommitTransaction();
    }

    /// <summary>Each run has a group of its own, which spares it the wait for a rebalance.</summary>
    private async Task<CommandResult> LoadAsync(int end, params string[] flags)
    {
        var group = $"{_scene.Group}.{_runCount++}";
        var worker = _scene.Ingest.Start(["run", "--layout", _layout, "--topic", _topic, "--group", group, .. flags]);
        await _scene.WaitForAsync(worker, Position, $"{end}");
        return (await worker.StopAsync()).Expect(0);
    }

    private Task VerifyAsync(IEnumerable<string> samples) => ProbeLog.VerifyAsync(_scene.Database, "probe", samples);
}
