using Ingest.Formats.Inputs;
using Ingest.Sources.Files;
using Ingest.Sources.Files.Requests;
using static Ingest.Tests.Sources.Files.Routing.SampleLogs;

namespace Ingest.Tests.Sources.Files.Routing;

/// <summary>The commands that end by themselves, with no layout.</summary>
public sealed class MixedFilesTests : IAsyncLifetime
{
    private const string Counts = "select (select count(*) from pcap.packets), (select count(*) from dlt.messages)";
    private const string Sources =
        "select schema_name, state, count(*) from ingest.sources group by 1, 2 order by 1, 2";

    private TestDatabase _database = null!;
    private CommandRunner _ingest = null!;

    private string Folder => _ingest.Folder.PathOf("in");

    public async ValueTask InitializeAsync()
    {
        _database = await TestDatabase.CreateAsync();
        _ingest = new CommandRunner(_database.Url);
        Write("a.dlt", Pcap(5));
        Write("b.pcap", Dlt(30));
        Write("c", Compressed.Pack("gzip", Pcap(7, start: 100)));
    }

    public async ValueTask DisposeAsync()
    {
        await _ingest.DisposeAsync();
        await _database.DisposeAsync();
    }

    [Theory]
    [InlineData("compiler")]
    [InlineData("interpreter")]
    public async Task Each_format_loads_once_into_the_schema_of_its_name(string decoder)
    {
        var first = (await _ingest.RunAsync("load", Folder, "--decoder", decoder, "--batch-size", "1KiB")).Expect(0);
        var second = (await _ingest.RunAsync("load", Write("copy", Dlt(30)), "--layout", "dlt")).Expect(0);

        Assert.Matches(@"Recognised \S*b\.pcap as dlt\.", first.Error);
        Assert.Contains("Loaded 42 records from 3 files", first.Out);
        Assert.Matches(@"dlt\.messages +30\n", first.Out);
        Assert.Contains("a duplicate of", second.Out);
        Assert.Equal(["12|30"], await _database.RowsAsync(Counts));
    }

    [Fact]
    public async Task Unknown_file_is_noted_as_failed_until_it_is_recognised()
    {
        Write("odd", Unknown);
        Write("empty", []);
        var failed = (await _ingest.RunAsync("load", Folder)).Expect(1);
        Assert.Contains("odd failed: its format is not recognised", failed.Error);
        Assert.Contains("Other files: 1 empty, 1 failed.", failed.Out);
        Assert.Equal(["dlt|loaded|1", "pcap|loaded|2", "unrecognised|failed|1"], await _database.RowsAsync(Sources));
        Assert.Empty(await _database.RowsAsync("select from pg_namespace where nspname = 'unrecognised'"));

        Write("odd", Dlt(2, start: 500));
        (await _ingest.RunAsync("load", Folder)).Expect(0);

        Assert.Equal(["dlt|loaded|2", "pcap|loaded|2"], await _database.RowsAsync(Sources));
    }

    [Fact]
    public async Task Schema_holds_one_format_until_its_tables_are_dropped()
    {
        string[] loadMessages = ["load", $"{Folder}/b.pcap", "--schema", "rig"];
        var mixed = (await _ingest.RunAsync("load", Folder, "--schema", "rig")).Expect(2);
        (await _ingest.RunAsync("load", $"{Folder}/a.dlt", $"{Folder}/c", "--schema", "rig")).Expect(0);
        var other = (await _ingest.RunAsync(loadMessages)).Expect(1);

        Assert.Contains("a schema holds one format", mixed.Error);
        Assert.Contains("it is in the dlt format, and the schema rig holds pcap files", other.Error);
        Assert.Equal(["rig|failed|1", "rig|loaded|2"], await _database.RowsAsync(Sources));

        (await _ingest.RunAsync("forget", "--schema", "rig", "--drop-tables", "--yes")).Expect(0);
        (await _ingest.RunAsync(loadMessages)).Expect(0);
        Assert.Equal(["30"], await _database.RowsAsync("select count(*) from rig.messages"));
    }

    [Fact]
    public async Task Schema_that_was_filled_with_a_named_layout_keeps_that_format()
    {
        (await _ingest.RunAsync("load", $"{Folder}/a.dlt", "--layout", "pcap", "--schema", "rig")).Expect(0);

        var other = (await _ingest.RunAsync("load", $"{Folder}/b.pcap", "--schema", "rig")).Expect(1);
        (await _ingest.RunAsync("load", $"{Folder}/c", "--schema", "rig")).Expect(0);

        Assert.Contains("it is in the dlt format, and the schema rig holds pcap files", other.Error);
        Assert.Equal(["12"], await _database.RowsAsync("select count(*) from rig.packets"));
    }

    [Fact]
    public async Task Settings_apply_to_the_formats_that_they_fit()
    {
        string[] settings = ["--partition-by", "logged_at", "--partition-interval", "day", "--index", "captured_at"];

        var result = (await _ingest.RunAsync(["load", Folder, .. settings])).Expect(0);

        Assert.Contains("--partition-by logged_at does not fit the pcap format", result.Error);
        Assert.Contains("--index captured_at does not fit the dlt format", result.Error);
        Assert.Equal(
            ["dlt.messages"],
            await _database.RowsAsync("select partrelid::regclass from pg_partitioned_table")
        );
        Assert.Equal(
            ["pcap"],
            await _database.RowsAsync("select schemaname from pg_indexes where indexdef like '%(captured_at)'")
        );
        Assert.Equal(["12|30"], await _database.RowsAsync(Counts));
    }

    [Fact]
    public async Task Payload_reaches_the_format_that_offers_it_and_its_file_is_no_input()
    {
        const string Database = "BO_ 256 Engine: 1 ECU\n SG_ Speed : 0|8@1+ (1,0) [0|255] \"\" ECU\n";
        var definitions = _ingest.Folder.Write("in/car.dbc", Database);

        var result = (await _ingest.RunAsync("load", Folder, "--payload", definitions)).Expect(0);

        Assert.Contains("car.dbc does not fit the dlt format", result.Error);
        Assert.Contains("car.dbc matched nothing in 12 records", result.Out);
        Assert.Equal(["12|30"], await _database.RowsAsync(Counts));
    }

    [Theory]
    [InlineData("--index", "no_such_column")]
    [InlineData("--partition-by", "no_such_column")]
    [InlineData("--type", "no_such_type")]
    [InlineData("--param", "no_such_key=hunter2")]
    public async Task Setting_that_fits_no_format_stops_load_and_run_before_they_start(string flag, string value)
    {
        var load = (await _ingest.RunAsync("load", Folder, flag, value)).Expect(2);
        var run = (await _ingest.RunAsync("run", "--watch", Folder, flag, value)).Expect(2);

        Assert.All([load.Error, run.Error], error => Assert.Contains("fits none of the formats", error));
        Assert.DoesNotContain("hunter2", load.Error + run.Error);
        Assert.Empty(await _database.RowsAsync("select from pg_namespace where nspname = 'ingest'"));
    }

    [Fact]
    public async Task Replay_takes_each_schemas_layout_from_the_ledger()
    {
        await _database.ExecuteAsync(
            (await _ingest.RunAsync("schema", "--schema", "dlt")).Expect(0).Out
                + "alter table dlt.messages add constraint early check (_offset < 480)"
        );
        (await _ingest.RunAsync("load", Folder)).Expect(1);
        await _database.ExecuteAsync("alter table dlt.messages drop constraint early");

        var unknown = (await _ingest.RunAsync("replay", "--schema", "other")).Expect(2);
        var named = (await _ingest.RunAsync("replay", "b.pcap", "--dry-run")).Expect(0);
        (await _ingest.RunAsync("replay")).Expect(0);

        Assert.Contains("--layout FILE|NAME is missing", unknown.Error);
        Assert.Contains("Would load 10 records", named.Out);
        Assert.Equal(["12|30"], await _database.RowsAsync(Counts));
    }

    [Fact]
    public async Task Check_sums_up_all_formats_and_standard_input()
    {
        Write("odd", Unknown);
        _ingest.Input = Compressed.Pack("zstd", Dlt(8));

        var result = (await _ingest.RunAsync("check", Folder, "-")).Expect(1);

        Assert.Matches(@"pcap\.packets +12\n", result.Out);
        Assert.Matches(@"dlt\.messages +38\n", result.Out);
        Assert.EndsWith("50 records, no rejects, 1 file failed.", result.Lines[^1]);
    }

    [Fact]
    public async Task Inspect_shows_what_it_would_with_the_layout()
    {
        _ingest.Input = Compressed.Pack("lz4", Dlt(3));

        var given = (await _ingest.RunAsync("inspect", "-", "--layout", "dlt")).Expect(0);
        var recognised = (await _ingest.RunAsync("inspect", "-")).Expect(0);
        var unknown = (await _ingest.RunAsync("inspect", Write("odd", Unknown))).Expect(1);
        var empty = (await _ingest.RunAsync("inspect", Write("empty", []))).Expect(0);

        Assert.Equal(given.Out, recognised.Out);
        Assert.Contains("Recognised standard input as dlt.", recognised.Error);
        Assert.Contains("its format is not recognised", unknown.Error);
        Assert.Contains("is empty", empty.Error);
    }

    [Fact]
    public void File_that_is_replaced_after_the_first_look_gives_no_content()
    {
        var path = Write("changing", Pcap(3));
        var file = new FileRequest(new StoreList().StoreOf(path), path, IsComplete: true);
        file = file with { Recognition = Recognition.Of(file, InputOptions.Default) };
        Write("changing", Dlt(3));

        using var input = file.OpenContent(InputOptions.Default);

        Assert.True(input.HasChanged);
        Assert.Equal(0, input.Length);
    }

    private string Write(string name, byte[] bytes) => _ingest.Folder.Write($"in/{name}", bytes);
}
