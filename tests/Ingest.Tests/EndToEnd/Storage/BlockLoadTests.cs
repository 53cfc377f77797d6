using Ingest.Tests.Sources.Kafka;

namespace Ingest.Tests.EndToEnd.Storage;

/// <summary>Records that straddle blocks, with state, through the commands.</summary>
public sealed class BlockLoadTests : IAsyncLifetime
{
    private const string Rows = """
        select concat_ws(' ', _offset, _position, id, base, clock) from log.records order by _offset, _position
        """;

    private const string Totals = """
        select records_loaded, bytes_loaded, bytes_rejected, (select count(*) from ingest.rejects) from ingest.sources
        """;

    private readonly BlockLog _log = new(seed: 11, recordCount: 300, spans: true);
    private TestDatabase _database = null!;
    private CommandRunner _ingest = null!;

    private IEnumerable<string> AllRows => _log.Records.Select(record => record.Row(hasState: true));

    private string AllLoaded => $"300|{_log.Bytes.Length - BlockLog.HeaderBytes}|0|0";

    public async ValueTask InitializeAsync()
    {
        _database = await TestDatabase.CreateAsync();
        _ingest = new CommandRunner(_database.Url);
    }

    public async ValueTask DisposeAsync()
    {
        await _ingest.DisposeAsync();
        await _database.DisposeAsync();
    }

    [Fact]
    public async Task File_that_is_loaded_as_it_grows_ends_with_the_rows_of_one_load()
    {
        var straddlers = _log.Records.FindAll(record => record.First != record.Last);
        int[] cuts = [straddlers[5].Last.Offset, straddlers[20].Last.Offset + 7];

        foreach (var cut in cuts)
        {
            (await LoadAsync(_log.Bytes[..cut])).Expect(1);
        }

        (await LoadAsync(_log.Bytes)).Expect(0);

        Assert.Equal(AllRows, await _database.RowsAsync(Rows));
        Assert.Equal([AllLoaded], await _database.RowsAsync(Totals));
        Assert.Equal(_log.Blocks.Count, await _database.ScalarAsync<long>("select count(*) from log.blocks"));
    }

    [Fact]
    public async Task File_of_bad_records_loads_anew_under_a_mended_layout_with_one_row_for_each_block()
    {
        var file = _ingest.Folder.Write("small.bin", new byte[] { 7, 10, 11, 8, 12, 13 });
        (await _ingest.RunAsync("load", file, "--layout", LayoutUpTo(9))).Expect(1);

        (await _ingest.RunAsync("load", file, "--layout", LayoutUpTo(99))).Expect(0);

        Assert.Equal(["7", "8"], await _database.RowsAsync("select gain from small.blocks order by 1"));
        Assert.Equal(4, await _database.ScalarAsync<long>("select count(*) from small.items"));

        string LayoutUpTo(int max) =>
            _ingest.Folder.Write(
                "small.ksy",
                $$"""
                meta: {id: small}
                seq: [{id: blocks, type: block, repeat: eos, size: 3}]
                types:
                  block:
                    seq:
                      - {id: gain, type: u1}
                      - {id: items, type: u1, valid: {max: {{max}} }, repeat: eos, -records: true}
                """
            );
    }

    [Fact]
    public async Task Refused_records_are_rejected_alone_and_replay_with_their_blocks_fields_and_state()
    {
        await CreateTablesAsync("alter table log.records add constraint odd check (id % 7 > 1)");
        (await LoadAsync(_log.Bytes)).Expect(1);
        Assert.Equal(86, await _database.ScalarAsync<long>("select count(position) from ingest.rejects"));
        Assert.Contains("block at offset", (await _ingest.RunAsync("rejects")).Out);

        await _database.ExecuteAsync("alter table log.records drop constraint odd");
        (await _ingest.RunAsync("replay", "--layout", Layout())).Expect(0);

        Assert.Equal(AllRows, await _database.RowsAsync(Rows));
        Assert.Equal([AllLoaded], await _database.RowsAsync(Totals));
    }

    [Fact]
    public async Task Refused_block_costs_the_records_that_start_and_end_in_it_until_a_replay()
    {
        var block = _log.Records.First(record => record.Id > 100 && record.First == record.Last).First;
        await CreateTablesAsync($"alter table log.blocks add constraint one check (_offset <> {block.Offset})");
        (await LoadAsync(_log.Bytes)).Expect(1);
        var others = _log.Records.Where(record => record.First != block || record.Last != block);
        Assert.Equal(others.Select(record => record.Row(hasState: true)), await _database.RowsAsync(Rows));

        await _database.ExecuteAsync("alter table log.blocks drop constraint one");
        await _ingest.RunAsync("replay", "--layout", Layout());

        Assert.Equal(["300|300"], await _database.RowsAsync("select count(*), count(distinct id) from log.records"));
    }

    [Fact]
    public async Task Unlisted_records_of_compressed_blocks_move_to_their_new_table()
    {
        var path = _ingest.Folder.Write("drive.blf", BlfLog.Sample(isCompressed: true));
        var builtIn = (await _ingest.RunAsync("layouts", "blf")).Out;
        var wider = builtIn.Replace("  73: error_frame", "  73: error_frame\n            65: comment");
        var layout = _ingest.Folder.Write("blf.ksy", $"{wider}  comment:\n    seq: [{{id: first, type: u1}}]\n");
        (await _ingest.RunAsync("load", path)).Expect(0);
        var before = await _database.RowsAsync(
            "select _offset, _position, logged_at from blf.objects where object_type = 65"
        );

        await _ingest.RunAsync("replay", "--layout", layout);

        Assert.Equal(before, await _database.RowsAsync("select _offset, _position, logged_at from blf.comment"));
        Assert.Equal(["120"], await _database.RowsAsync("select object_type from blf.objects"));
    }

    [Fact]
    public async Task Inspect_starts_at_the_block_that_holds_an_offset_and_shows_what_starts_there()
    {
        var straddler = _log.Records.Last(record => record.First != record.Last);
        var shown = _log.Records.Where(record => record.First.Offset >= straddler.First.Offset).ToList();
        var path = _ingest.Folder.Write("log.bin", _log.Bytes);

        var result = await _ingest.RunAsync([
            "inspect",
            path,
            "--layout",
            Layout(),
            "--format",
            "jsonl",
            "--offset",
            $"{straddler.First.Offset + 3}",
        ]);

        Assert.Equal(shown.Count, result.Expect(0).Lines.Length);
        Assert.All(shown.Zip(result.Lines), pair => Assert.EndsWith(
                $$"""
                "base":{{pair.First.First.BaseTime}},"clock":{{pair.First.Clock}}}
                """,
                pair.Second
            ));
    }

    [Fact]
    public async Task Run_reads_the_blocks_that_publish_wrote()
    {
        await using var scene = await KafkaScene.CreateAsync();
        var path = scene.Ingest.Folder.Write("log.bin", _log.Bytes);
        string[] flags = ["--layout", Layout(), "--topic", await scene.Broker.CreateTopicAsync()];

        (await scene.Ingest.RunAsync(["publish", path, .. flags])).Expect(0);
        var worker = scene.Ingest.Start(["run", .. flags]);

        await scene.WaitForAsync(
            worker,
            "select sum(records_loaded), sum(bytes_rejected) from ingest.sources",
            "300|0"
        );
        Assert.Equal(
            [$"300|{_log.Records.Sum(record => record.Clock)}"],
            await scene.Database.RowsAsync(
                "select count(distinct (_source_id, _offset, _position)), sum(clock) from log.records"
            )
        );
    }

    private string Layout() => _ingest.Folder.Write("log.ksy", BlockLog.Layout(spans: true, hasState: true));

    private Task<CommandResult> LoadAsync(byte[] bytes) =>
        _ingest.RunAsync("load", _ingest.Folder.Write("log.bin", bytes), "--layout", Layout());

    private async Task CreateTablesAsync(string change)
    {
        await _database.ExecuteAsync((await _ingest.RunAsync("schema", "--layout", Layout())).Expect(0).Out);
        await _database.ExecuteAsync(change);
    }
}
