using Ingest.Tests.EndToEnd.Storage;

namespace Ingest.Tests.Commands.Layouts;

public sealed class BlfTests : IAsyncLifetime
{
    private const string Frames = """
        select elapsed_ns, channel, to_hex(can_id), dlc, encode(data, 'hex'), concat_ws(' ',
            case when is_extended then 'extended' end, case when is_remote then 'remote' end,
            case when is_transmitted then 'sent' end, case when is_fd then 'fd' end,
            case when bit_rate_switch then 'brs' end, case when error_state_indicator then 'esi' end)
        from blf.frames order by _offset, _position
        """;

    private static readonly string[] ExpectedFrames =
    [
        "1000000|1|123|2|0102|",
        "3000000|2|abcdef0|8||extended remote sent",
        "4000000|1|7ff|9|0102030405060708090a0b0c|fd brs",
        "5000000|3|456|9|010203040506070800000000|sent fd esi",
    ];

    private TestDatabase _database = null!;
    private CommandRunner _ingest = null!;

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

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Objects_that_straddle_containers_load_into_their_tables(bool isCompressed)
    {
        await LoadAsync(BlfLog.Sample(isCompressed));

        Assert.Equal(ExpectedFrames, await _database.RowsAsync(Frames));
        Assert.Equal(
            ["2024-02-29 13:45:30.256+00|2|321|010203|34|9"],
            await _database.RowsAsync(
                "select logged_at, channel, to_hex(can_id), encode(data, 'hex'), ecc, position from blf.error_frames"
            )
        );
        Assert.Equal(["4"], await _database.RowsAsync("select channel from blf.other_error_frames"));
        Assert.Equal(
            [@"65|\x010203", @"120|\x0405"],
            await _database.RowsAsync("select object_type, body from blf.objects order by 1")
        );
        Assert.Equal(
            ["1|123|1|", "1|7ff|1|", "2|abcdef0|1|", "3|456|1|"],
            await _database.RowsAsync(DocumentedSql.In("formats/blf.md")[0])
        );
    }

    [Fact]
    public async Task File_with_no_containers_and_no_start_time_loads_with_no_timestamps()
    {
        await LoadAsync(BlfLog.File(BlfLog.SampleObjects(), hasStartTime: false));

        Assert.Equal(ExpectedFrames, await _database.RowsAsync(Frames));
        Assert.Equal(["0"], await _database.RowsAsync("select count(logged_at) from blf.frames"));
    }

    [Fact]
    public async Task Start_time_that_is_written_at_the_close_replaces_the_rows_that_lacked_it()
    {
        var objects = BlfLog.SampleObjects();
        var soFar = BlfLog.File(BlfLog.Containers(objects[..200], 50, isCompressed: true), hasStartTime: false);
        (await _ingest.RunAsync(["load", _ingest.Folder.Write("drive.blf", soFar)])).Expect(1);
        Assert.Equal(["2|0"], await _database.RowsAsync("select count(*), count(logged_at) from blf.frames"));

        await LoadAsync(BlfLog.Sample(isCompressed: true));

        Assert.Equal(ExpectedFrames, await _database.RowsAsync(Frames));
        Assert.Equal(["4"], await _database.RowsAsync("select count(logged_at) from blf.frames"));
        Assert.Equal(["1"], await _database.RowsAsync("select count(*) from blf.header"));
        Assert.Equal(["8|0"], await _database.RowsAsync("select records_loaded, bytes_rejected from ingest.sources"));
    }

    [Fact]
    public async Task Other_file_at_the_path_of_one_with_no_start_time_leaves_its_rows()
    {
        await LoadAsync(BlfLog.File(BlfLog.SampleObjects(), hasStartTime: false));

        await LoadAsync(BlfLog.Sample(isCompressed: true));

        Assert.Equal(["8|4"], await _database.RowsAsync("select count(*), count(logged_at) from blf.frames"));
    }

    [Fact]
    public async Task Database_of_signals_decodes_the_frames_that_have_data()
    {
        var database = _ingest.Folder.Write(
            "car.dbc",
            """
            VERSION ""
            BU_: Ecu
            BO_ 291 Engine: 2 Ecu
             SG_ Speed : 0|16@1+ (0.5,0) [0|0] "rpm" Ecu
            BO_ 2327633648 Asked: 8 Ecu
             SG_ Level : 0|8@1+ (1,0) [0|0] "" Ecu
            """
        );

        await LoadAsync(BlfLog.Sample(isCompressed: true), "--payload", database);

        Assert.Equal(
            ["1000000|1|256.5"],
            await _database.RowsAsync("select elapsed_ns, channel, speed from blf.engine")
        );
        Assert.Equal(["0"], await _database.RowsAsync("select count(payload_error) from blf.frames"));
    }

    private async Task LoadAsync(byte[] file, params string[] flags) =>
        (await _ingest.RunAsync(["load", _ingest.Folder.Write("drive.blf", file), .. flags])).Expect(0);
}
