using System.Buffers.Binary;

namespace Ingest.Tests.Commands.Load;

public sealed class PayloadCommandTests : IAsyncLifetime
{
    private const uint January2020 = 1_577_836_800;

    private const string Radio = """
        meta: {id: radio, endian: be}
        seq: [{id: packets, type: packet, repeat: eos}]
        types:
          packet:
            seq:
              - {id: heard_at, type: u4, -as: timestamp}
              - {id: port, type: u1}
              - {id: len_data, type: u1}
              - {id: data, size: len_data, -payload: {name: lora, numbers: port}}
        """;

    private const string Meter = """
        meta: {id: meter, endian: be}
        seq: [{id: readings, type: reading, repeat: eos}]
        types:
          reading: {seq: [{id: volts, type: u2}]}
        """;

    private const string Locked = """
        meta: {id: locked, endian: be}
        params: [{id: key, type: u1, -secret: true}]
        seq: [{id: plain, size-eos: true, process: xor(key)}]
        """;

    private TestDatabase _database = null!;
    private CommandRunner _ingest = null!;

    private static uint Now => (uint)DateTimeOffset.UtcNow.ToUnixTimeSeconds();

    private string MeterOnPort7 => $"lora:7={_ingest.Folder.PathOf("meter.ksy")}";

    public async ValueTask InitializeAsync()
    {
        _database = await TestDatabase.CreateAsync();
        _ingest = new CommandRunner(_database.Url);
        _ingest.Folder.Write("radio.ksy", Radio);
        _ingest.Folder.Write("meter.ksy", Meter);
        _ingest.Folder.Write("locked.ksy", Locked);
    }

    public async ValueTask DisposeAsync()
    {
        await _ingest.DisposeAsync();
        await _database.DisposeAsync();
    }

    [Theory]
    [InlineData("load")]
    [InlineData("check")]
    public async Task Summary_counts_bad_payloads_and_names_a_request_that_matched_nothing(string command)
    {
        var log = WriteLog("a", Packet(7, "0001"), Packet(7, "ff"), Packet(7, "0002ff"), Packet(8, "ff"));
        string[] flags = ["--payload", MeterOnPort7, "--payload", "lora:9=netflow5"];

        var result = (await RunAsync(command, [log, .. flags])).Expect(0);

        Assert.Matches(@"readings +2\n", result.Out);
        Assert.Contains("2 payloads did not decode: the column payload_error", result.Out);
        Assert.Contains("--payload lora:9=netflow5 matched nothing in 4 records.", result.Out);
        Assert.DoesNotContain("meter.ksy matched nothing", result.Out);
    }

    [Fact]
    public async Task Worker_logs_bad_payloads_and_a_request_that_matched_nothing()
    {
        var inbox = Directory.CreateDirectory(_ingest.Folder.PathOf("inbox")).FullName;
        WriteLog("inbox/a", Packet(7, "0001"), Packet(7, "ff"));
        _ingest.Variables["INGEST_PAYLOAD"] = $"{MeterOnPort7}, lora:9=netflow5";

        var worker = _ingest.Start("run", "--watch", inbox, "--listen", "127.0.0.1:0", "--layout", LayoutPath());

        await worker.WaitForLogAsync("1 payload did not decode");
        await worker.WaitForLogAsync("lora:9=netflow5 matched nothing");
        (await worker.StopAsync()).Expect(0);
        Assert.Equal(["1"], await _database.RowsAsync("select volts from radio.readings"));
    }

    [Fact]
    public async Task Settings_file_finds_a_layout_beside_itself_whatever_its_name()
    {
        _ingest.Folder.Write("v=2:meter.ksy", Meter);
        var settings = _ingest.Folder.Write("ingest.yaml", "layout: radio.ksy\npayload: ['lora:7=v=2:meter.ksy']");
        var log = WriteLog("a", Packet(7, "0001"));

        var selected = await _ingest.RunAsync("check", log, "--config", settings);
        var unselected = await RunAsync("check", log, "--payload", _ingest.Folder.PathOf("v=2:meter.ksy"));

        Assert.Matches(@"readings +1\n", selected.Expect(0).Out);
        Assert.Matches(@"readings +1\n", unselected.Expect(0).Out);
    }

    [Fact]
    public async Task Known_file_is_not_passed_over_in_silence_and_loads_once_it_is_forgotten()
    {
        var log = WriteLog("a", Packet(7, "0001"));
        (await RunAsync("load", log)).Expect(0);

        var again = await RunAsync("load", log, "--payload", MeterOnPort7);
        (await _ingest.RunAsync("forget", log, "--yes")).Expect(0);
        (await RunAsync("load", log, "--payload", MeterOnPort7)).Expect(0);

        Assert.Contains("run 'ingest forget' on it and load it again", again.Expect(0).Error);
        Assert.Equal(["1"], await _database.RowsAsync("select volts from radio.readings"));

        (await _ingest.RunAsync("forget", log, "--yes")).Expect(0);
        Assert.Empty(await _database.RowsAsync("select volts from radio.readings"));
    }

    [Fact]
    public async Task Tables_that_began_with_a_payload_take_files_without_one()
    {
        (await RunAsync("load", WriteLog("a", Packet(7, "0001")), "--payload", MeterOnPort7)).Expect(0);

        (await RunAsync("load", WriteLog("b", Packet(7, "0002")))).Expect(0);
        (await RunAsync("replay")).Expect(0);

        Assert.Equal(2, await _database.ScalarAsync<long>("select count(*) from radio.packets"));
        Assert.Equal(["1"], await _database.RowsAsync("select volts from radio.readings"));
    }

    [Fact]
    public async Task Refused_inner_row_rejects_its_outer_record_until_it_is_replayed()
    {
        (await RunAsync("load", WriteLog("a", Packet(7, "0001")), "--payload", MeterOnPort7)).Expect(0);
        await _database.ExecuteAsync("alter table radio.readings add constraint low check (volts < 9)");

        var log = WriteLog("b", Packet(7, "0002 0009"), Packet(7, "0003"));
        (await RunAsync("load", log, "--payload", MeterOnPort7)).Expect(1);
        Assert.Equal(["1", "3"], await _database.RowsAsync("select volts from radio.readings order by 1"));

        await _database.ExecuteAsync("alter table radio.readings drop constraint low");
        (await RunAsync("replay", "--payload", MeterOnPort7)).Expect(0);
        Assert.Equal(["1", "2", "3", "9"], await _database.RowsAsync("select volts from radio.readings order by 1"));
        Assert.Equal(3, await _database.ScalarAsync<long>("select count(*) from radio.packets"));
    }

    [Fact]
    public async Task Replay_of_an_unlisted_tag_leaves_one_row_for_its_payload()
    {
        const string Tagged = """
            meta: {id: radio, endian: be}
            seq: [{id: packets, type: packet, repeat: eos}]
            types:
              packet:
                seq:
                  - {id: kind, type: u1}
                  - {id: body, size: 1, type: {switch-on: kind, cases: {1: up}}}
                  - {id: data, size: 2, -payload: true}
              up: {seq: [{id: power, type: u1}]}
            """;
        string[] flags = ["--payload", _ingest.Folder.PathOf("meter.ksy")];
        _ingest.Folder.Write("radio.ksy", Tagged);
        (await RunAsync("load", [WriteLog("a", Loaded.Hex("01 00 0001  02 00 0002")), .. flags])).Expect(0);

        _ingest.Folder.Write("radio.ksy", Tagged.Replace("{1: up}", "{1: up, 2: up}"));
        Assert.Contains("was loaded with --payload. Give replay the same", (await RunAsync("replay")).Expect(2).Error);
        (await RunAsync("replay", flags)).Expect(0);

        Assert.Equal(2, await _database.ScalarAsync<long>("select count(*) from radio.up"));
        Assert.Equal(["1", "2"], await _database.RowsAsync("select volts from radio.readings order by 1"));
    }

    [Fact]
    public async Task Carried_time_is_indexed_partitioned_and_expired()
    {
        var log = WriteLog("a", Packet(7, "0001", January2020), Packet(7, "0002", Now));
        string[] flags = ["--partition-by", "heard_at", "--retention", "365d", "--index", "heard_at"];

        (await RunAsync("load", [log, "--payload", MeterOnPort7, .. flags])).Expect(0);

        const string Query = "select volts, tableoid::regclass::text ~ '__\\d' from radio.readings";
        Assert.Equal(["2|t"], await _database.RowsAsync(Query));
        var index = await _database.RowsAsync("select indexdef from pg_indexes where tablename = 'readings'");
        Assert.EndsWith("(heard_at)", Assert.Single(index));
    }

    [Fact]
    public async Task Expiry_by_an_inner_time_spares_the_child_rows_of_the_other_records_of_a_payload()
    {
        const string Timed = """
            meta: {id: meter, endian: be}
            seq: [{id: readings, type: reading, repeat: eos}]
            types:
              reading:
                seq:
                  - {id: taken_at, type: u4, -as: timestamp}
                  - {id: phases, type: phase, repeat: expr, repeat-expr: 1}
              phase: {seq: [{id: volts, type: u1}]}
            """;
        _ingest.Folder.Write("meter.ksy", Timed);
        var log = WriteLog("a", Packet(7, $"{January2020:x8} 01 {Now:x8} 02"));
        string[] flags = ["--partition-by", "taken_at", "--retention", "365d"];

        (await RunAsync("load", [log, "--payload", MeterOnPort7, .. flags])).Expect(0);

        Assert.Equal(["2"], await _database.RowsAsync("select volts from radio.readings_phases"));
    }

    [Fact]
    public async Task Inspect_shows_payloads_in_their_place_and_a_bad_one_is_no_damage()
    {
        var log = WriteLog("a", Packet(7, "0102"), Packet(7, "ff"));

        var result = (await RunAsync("inspect", log, "--payload", MeterOnPort7)).Expect(0);

        Assert.Matches(@"\n +6 +2 +volts +258\n", result.Out);
        Assert.Contains("a payload that does not decode is shown as null: field 'meter.readings[0]", result.Error);
    }

    [Fact]
    public async Task Secret_of_an_inner_layout_is_used_and_not_shown()
    {
        var log = WriteLog("a", Packet(7, "a7"));
        string[] arguments = [log, "--payload", _ingest.Folder.PathOf("locked.ksy"), "--param", "key=166"];

        (await RunAsync("load", arguments)).Expect(0);
        var inspected = (await RunAsync("inspect", arguments)).Expect(0);

        Assert.Equal(["01"], await _database.RowsAsync("select encode(plain, 'hex') from radio.locked"));
        Assert.DoesNotContain("166", inspected.Out);
    }

    [Theory]
    [InlineData("lorra:7=netflow5", "has no payload named 'lorra'. Did you mean 'lora'? It takes lora:NUMBER=LAYOUT.")]
    [InlineData("lora:256=netflow5", "'lora' takes a number from 0 to 255.")]
    [InlineData("lora:9-7=netflow5", "Put the lower number of a range first.")]
    [InlineData("lora:7=blf", "straddle its blocks, and in a payload each block is read by itself")]
    [InlineData("7=netflow5", "Write a selector as a name, such as udp")]
    [InlineData("lora:7", "Name the layout of the payloads")]
    [InlineData("lora:7=netflow", "Did you mean 'netflow5'?")]
    [InlineData("lora:7=netflow5,lora:7=ubx", "picks the same payloads as --payload lora:7=netflow5")]
    [InlineData(
        "lora:7=FOLDER/locked.ksy",
        "needs the parameter 'key' (an integer from 0 to 255); give it with --param"
    )]
    [InlineData("lora:7=FOLDER/locked.ksy", "Or have the outer record give it, in the 'params' of its '-payload' key.")]
    public async Task Wrong_request_is_refused_with_advice(string request, string advice)
    {
        var log = WriteLog("a", Packet(7, "0001"));

        var result = await RunAsync("load", log, "--payload", request.Replace("FOLDER", _ingest.Folder.Path));

        Assert.Contains(advice, result.Expect(2).Error);
    }

    [Theory]
    [InlineData("reading.proto", "--framing none")]
    [InlineData("common.xml", "--framing raw")]
    public async Task Definition_given_as_a_payload_is_answered_with_the_import_that_fits(string name, string option)
    {
        var path = _ingest.Folder.Write(name, "");

        var result = await RunAsync("schema", "--payload", path);

        Assert.Contains($"{path} {option} > layout.ksy", result.Expect(2).Error);
    }

    [Fact]
    public async Task Layout_with_no_payload_is_refused_with_advice()
    {
        var result = await _ingest.RunAsync("schema", "--layout", "utmp", "--payload", "netflow5");

        Assert.Contains("layout 'utmp' has no payloads. In a layout of your own, put", result.Expect(2).Error);
    }

    private static byte[] Packet(byte port, string hex, uint time = January2020)
    {
        var data = Loaded.Hex(hex);
        byte[] packet = [0, 0, 0, 0, port, (byte)data.Length, .. data];
        BinaryPrimitives.WriteUInt32BigEndian(packet, time);
        return packet;
    }

    private string LayoutPath() => _ingest.Folder.PathOf("radio.ksy");

    private string WriteLog(string name, params byte[][] packets) =>
        _ingest.Folder.Write(name, [.. packets.SelectMany(packet => packet)]);

    private Task<CommandResult> RunAsync(string command, params string[] arguments) =>
        _ingest.RunAsync([command, .. arguments, "--layout", LayoutPath()]);
}
