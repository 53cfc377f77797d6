using Ingest.Tests.EndToEnd.Storage;
using Ingest.Tests.Sources.Kafka;
using static Ingest.Tests.EndToEnd.Storage.MeterLog;

namespace Ingest.Tests.Commands.Ledger;

public sealed class RefusedMessageTests : IAsyncLifetime
{
    private const string Levels = "select _offset, value from meter.level order by 1, 2";

    private MeterLog _meter = null!;

    public async ValueTask InitializeAsync() => _meter = await CreateAsync();

    public ValueTask DisposeAsync() => _meter.DisposeAsync();

    [Fact]
    public async Task Message_is_refused_with_its_header_until_a_replay_can_store_both()
    {
        await ConsumeUnderConstraintAsync();
        Assert.Equal(["0|1", "2|4"], await _meter.Db.RowsAsync(Levels));

        Assert.Contains("unlucky", (await _meter.ReplayAsync(_meter.Layout())).Expect(1).Out);
        Assert.Equal("2|8|9|9", await _meter.CountsAsync());

        await _meter.Db.ExecuteAsync("alter table meter.header drop constraint unlucky");
        (await _meter.ReplayAsync(_meter.Layout())).Expect(0);
        Assert.Equal(["0|1", "1|2", "1|3", "2|4"], await _meter.Db.RowsAsync(Levels));
        Assert.Equal("4|16|0|0", await _meter.CountsAsync());
    }

    /// <summary>Each message is a header of one byte, and records of four.</summary>
    private async Task ConsumeUnderConstraintAsync()
    {
        using var broker = TestBroker.Start();
        var topic = await broker.CreateTopicAsync();
        byte[][] first =
        [
            [1, .. Level(1)],
        ];
        byte[][] later =
        [
            [7, .. Level(2), .. Level(3)],
            [2, .. Level(4)],
        ];
        await broker.SendAsync(topic, first);
        var worker = _meter.Ingest.Start(
            "run",
            "--layout",
            _meter.Layout(),
            "--kafka",
            broker.Brokers,
            "--topic",
            topic
        );
        await worker.WaitUntilAsync(() => HasCountsAsync("1|4|0|0"), "the first message to load");

        await _meter.Db.ExecuteAsync("alter table meter.header add constraint unlucky check (factor <> 7)");
        await broker.SendAsync(topic, later);
        await worker.WaitUntilAsync(() => HasCountsAsync("2|8|9|9"), "the second message to be rejected whole");
        (await worker.StopAsync()).Expect(0);
    }

    private async Task<bool> HasCountsAsync(string counts)
    {
        var hasTables = await _meter.Db.ScalarAsync<bool>("select to_regclass('meter.level') is not null");
        return hasTables && await _meter.CountsAsync() == counts;
    }
}
