using Ingest.Tests.EndToEnd.Storage;
using Ingest.Tests.Sources.Files;
using Ingest.Tests.Sources.Kafka;
using static Ingest.Tests.EndToEnd.Storage.MeterLog;

namespace Ingest.Tests.Commands.Ledger;

public sealed class ReplayCommandTests : IAsyncLifetime
{
    private const string Levels = "select _offset, value, scaled from meter.level order by _source_id, _offset";

    private MeterLog _meter = null!;

    public async ValueTask InitializeAsync() => _meter = await CreateAsync();

    public ValueTask DisposeAsync() => _meter.DisposeAsync();

    [Fact]
    public async Task Rejects_load_once_with_their_files_header_and_leave_the_counts()
    {
        await LoadAndDeleteAsync(
            _meter.Write("a.bin", 2, Level(1), Level(50), Level(2)),
            _meter.Layout(maxLevel: 9),
            1
        );
        await LoadAndDeleteAsync(
            _meter.Write("b.bin", 3, Level(3), Level(60), Level(70), Level(4)),
            _meter.Layout(maxLevel: 9),
            1
        );

        Assert.StartsWith("Loaded 3 records from", (await _meter.ReplayAsync(_meter.Layout())).Expect(0).Out);
        Assert.Equal(["There is nothing to replay."], (await _meter.ReplayAsync(_meter.Layout())).Expect(0).Lines);

        Assert.Equal(
            ["1|1|2", "5|50|100", "9|2|4", "1|3|9", "5|60|180", "9|70|210", "13|4|12"],
            await _meter.Db.RowsAsync(Levels)
        );
        Assert.Equal("7|28|0|0", await _meter.CountsAsync());
    }

    [Fact]
    public async Task What_still_fails_stays_rejected_and_exits_1()
    {
        await LoadAndDeleteAsync(
            _meter.Write("a.bin", 1, Level(1), Level(50), Level(150), Level(2), Level(160), Level(3)),
            _meter.Layout(maxLevel: 9),
            1
        );

        Assert.Contains(
            "Still not loading: 2 rejects. The first, at offset",
            (await _meter.ReplayAsync(_meter.Layout(maxLevel: 99))).Expect(1).Out
        );

        Assert.Equal(
            [@"9|\xaa010196", @"17|\xaa0101a0"],
            await _meter.Db.RowsAsync("select start_offset, data from ingest.rejects order by 1")
        );
        Assert.Equal("4|16|8|8", await _meter.CountsAsync());
    }

    [Fact]
    public async Task Rows_with_a_once_unlisted_tag_move_to_their_new_tables()
    {
        await LoadAndDeleteAsync(
            _meter.Write("a.bin", 1, Level(1), Samples(7, 8), [0xaa, 9, 0], Samples(250)),
            _meter.Layout(),
            0
        );

        var lines = (await _meter.ReplayAsync(_meter.Layout(knowsSamples: true))).Expect(1).Lines;

        Assert.Equal("Moved 1 unlisted record into typed tables.", lines[0]);
        Assert.Equal(
            ["5|0|7", "5|1|8"],
            await _meter.Db.RowsAsync(
                "select _offset, _index, value from meter.samples join meter.samples_items using (_source_id, "
                    + "_offset) order by 2"
            )
        );

        // Neither the tag that is still unlisted nor the record that fails its new type is lost.
        Assert.Equal(["10|9", "13|2"], await _meter.Db.RowsAsync("select _offset, kind from meter.frames order by 1"));
        Assert.Equal("4|16|0|0", await _meter.CountsAsync());
    }

    [Fact]
    public async Task Dry_run_changes_nothing()
    {
        await LoadAndDeleteAsync(
            _meter.Write("a.bin", 1, Level(1), Level(50), Samples(7)),
            _meter.Layout(maxLevel: 9),
            1
        );

        var lines = (await _meter.ReplayAsync(_meter.Layout(knowsSamples: true), "--dry-run")).Expect(0).Lines;

        Assert.Equal(["Would load 1 record from 1 reject.", "Would move 1 unlisted record into typed tables."], lines);
        Assert.Equal("2|8|4|4", await _meter.CountsAsync());
        Assert.Equal([""], await _meter.Db.RowsAsync("select to_regclass('meter.samples')"));
    }

    [Fact]
    public async Task Rows_that_a_constraint_refuses_load_once_it_is_lifted()
    {
        await LoadAndDeleteAsync(
            _meter.Write("a.bin", 1, Level(1), Level(50), Level(2), Level(60)),
            _meter.Layout(maxLevel: 9),
            1
        );
        await _meter.Db.ExecuteAsync("alter table meter.level add constraint low check (value < 55)");

        Assert.Contains("violates check constraint \"low\"", (await _meter.ReplayAsync(_meter.Layout())).Expect(1).Out);
        Assert.Equal("3|12|4|4", await _meter.CountsAsync());

        await _meter.Db.ExecuteAsync("alter table meter.level drop constraint low");
        (await _meter.ReplayAsync(_meter.Layout())).Expect(0);
        Assert.Equal("4|16|0|0", await _meter.CountsAsync());
    }

    [Fact]
    public async Task Reject_that_was_not_kept_whole_is_passed_over()
    {
        var junk = Enumerable.Repeat((byte)0x55, 3000).ToArray();
        (
            await _meter.LoadAsync(
                _meter.Write("a.bin", 1, Level(1), junk, Level(2)),
                _meter.Layout(),
                "--max-reject-size",
                "1KiB"
            )
        ).Expect(1);

        Assert.StartsWith(
            "Too large to have been kept whole: 1 reject.",
            (await _meter.ReplayAsync(_meter.Layout())).Expect(1).Out
        );
        Assert.Equal("2|8|3000|3000", await _meter.CountsAsync());
    }

    [Fact]
    public async Task Replays_that_run_at_once_through_a_pooler_store_each_record_once()
    {
        await LoadManyAsync();
        await using var pooler = await PgBouncer.StartAsync(_meter.Db);
        var layout = _meter.Layout(knowsSamples: true);

        var results = await Task.WhenAll(
            _meter.ReplayAsync(layout, "--db", pooler.Url),
            _meter.ReplayAsync(layout),
            _meter.ReplayAsync(layout)
        );

        Assert.All(results, result => result.Expect(0));
        await AssertManyLoadedOnceAsync();
    }

    [Fact]
    public async Task Lost_reply_to_a_commit_stores_nothing_twice()
    {
        await LoadManyAsync();
        await using var proxy = new FaultyProxy(_meter.Db);
        proxy.BreakCommit(CommitFault.ReplyLost);

        (await _meter.ReplayAsync(_meter.Layout(knowsSamples: true), "--db", proxy.Url)).Expect(0);

        Assert.Equal(1, proxy.StruckCount);
        await AssertManyLoadedOnceAsync();
    }

    [Fact]
    public async Task Kafka_rejects_replay_with_their_messages_header()
    {
        await ConsumeAsync("2|8|9|9", [2, .. Level(1), .. Level(50)], [200, .. Level(2)], [1, .. Level(3)]);

        (await _meter.ReplayAsync(_meter.Layout())).Expect(0);

        Assert.Equal(
            ["0|1|2", "0|5|100", "1|1|400", "2|1|3"],
            await _meter.Db.RowsAsync("select _offset, _position, scaled from meter.level order by 1, 2")
        );
        Assert.Equal(
            ["0|2", "1|200", "2|1"],
            await _meter.Db.RowsAsync("select _offset, factor from meter.header order by 1")
        );
        Assert.Equal("4|16|0|0", await _meter.CountsAsync());
    }

    [Fact]
    public async Task Kafka_rows_that_move_keep_their_position_and_timestamp()
    {
        _meter.UsesHeader = false;
        await ConsumeAsync("3|12|0|0", [1, .. Level(1)], [1, .. Level(2), .. Samples(7)]);
        var before = await _meter.Db.ScalarAsync<DateTime>("select _timestamp from meter.frames");

        (await _meter.ReplayAsync(_meter.Layout(knowsSamples: true))).Expect(0);

        Assert.Equal(
            ["1|5|t"],
            await _meter.Db.RowsAsync("select _offset, _position, _timestamp = $1 from meter.samples", before)
        );
        Assert.Equal("3|12|0|0", await _meter.CountsAsync());
    }

    [Fact]
    public async Task Bytes_after_the_counted_records_become_records_only_if_the_count_goes()
    {
        string Layout(string name, string repeat) =>
            _meter.Ingest.Folder.Write(
                name,
                "meta: {id: meter}\ntypes: {r: {seq: [{id: value, type: u1}]}}\nseq:\n- {id: count, type: u1}\n"
                    + "- {id: items, type: r, "
                    + repeat
                    + "}"
            );
        var counted = Layout("counted.ksy", "repeat: expr, repeat-expr: count");
        await LoadAndDeleteAsync(
            _meter.Write(
                "long.bin",
                1,
                [
                    [7, 8, 9],
                ]
            ),
            counted,
            1
        );
        await LoadAndDeleteAsync(
            _meter.Write(
                "short.bin",
                2,
                [
                    [6],
                ]
            ),
            counted,
            1
        );

        Assert.StartsWith("Still not loading: 2 rejects.", (await _meter.ReplayAsync(counted)).Expect(1).Out);
        Assert.StartsWith(
            "Loaded 2 records from 1 reject.",
            (await _meter.ReplayAsync(Layout("open.ksy", "repeat: eos"), "long.bin")).Expect(0).Out
        );

        Assert.Equal(["6", "7", "8", "9"], await _meter.Db.RowsAsync("select value from meter.items order by 1"));
    }

    [Fact]
    public async Task Rows_that_cannot_be_deleted_are_not_copied()
    {
        await LoadAndDeleteAsync(_meter.Write("a.bin", 1, Level(1), Samples(7)), _meter.Layout(), 0);
        await _meter.Db.ExecuteAsync(
            """
            create function keep() returns trigger language plpgsql as 'begin return null; end';
            create trigger keep before delete on meter.frames for each row execute function keep();
            """
        );

        Assert.Contains(
            "keeps them from being deleted",
            (await _meter.ReplayAsync(_meter.Layout(knowsSamples: true))).Expect(2).Error
        );
        Assert.Empty(await _meter.Db.RowsAsync("table meter.samples"));
    }

    [Fact]
    public async Task Schema_with_no_sources_exits_2() =>
        Assert.Contains(
            "Nothing has been loaded into schema 'meter'",
            (await _meter.ReplayAsync(_meter.Layout())).Expect(2).Error
        );

    private async Task LoadAndDeleteAsync(string path, string layout, int exitCode)
    {
        (await _meter.LoadAsync(path, layout)).Expect(exitCode);
        File.Delete(path);
    }

    private async Task ConsumeAsync(string counts, params byte[][] messages)
    {
        using var broker = TestBroker.Start();
        var topic = await broker.CreateTopicAsync();
        await broker.SendAsync(topic, messages);
        var worker = _meter.Ingest.Start(
            "run",
            "--layout",
            _meter.Layout(maxLevel: 9, maxFactor: 9),
            "--kafka",
            broker.Brokers,
            "--topic",
            topic,
            "--message-column",
            "timestamp"
        );
        await worker.WaitUntilAsync(
            async () =>
                await _meter.Db.ScalarAsync<bool>("select to_regclass('meter.level') is not null")
                && await _meter.CountsAsync() == counts,
            "the messages to load"
        );
        (await worker.StopAsync()).Expect(0);
    }

    private Task LoadManyAsync() =>
        LoadAndDeleteAsync(
            _meter.Write(
                "a.bin",
                1,
                Enumerable.Range(0, 500).SelectMany(_ => (byte[][])[Level(1), Level(50), Samples(7)])
            ),
            _meter.Layout(maxLevel: 9),
            1
        );

    private async Task AssertManyLoadedOnceAsync()
    {
        Assert.Equal("1500|6000|0|0", await _meter.CountsAsync());
        Assert.Equal(
            ["1000|1000|500|0"],
            await _meter.Db.RowsAsync(
                "select count(*), count(distinct _offset), (select count(*) from meter.samples_items), "
                    + "(select count(*) from meter.frames) from meter.level"
            )
        );
    }
}
