namespace Ingest.Tests.Commands.Import;

/// <summary>A DBC file as the <c>--payload</c> of the built-in CAN formats.</summary>
public sealed class DbcPayloadTests
{
    /// <summary>The same frames as python-can writes them to a BLF file, and as libpcap lays out SocketCAN's.</summary>
    private const string WriteLogs = """
        import can, struct

        def frame(id, data, **flags):
            return can.Message(arbitration_id=id, data=bytes.fromhex(data), is_extended_id=id > 0x7ff, **flags)

        frames = [
            frame(0x100, 'b80b07ff'),
            frame(0x100, 'b8'),
            frame(0x100, '', is_remote_frame=True, dlc=4),
            frame(0x101, '00'),
            frame(0x102, ''),
            frame(0x18f00403, 'ffffff4038ffffff'),
            frame(0x200, '00' * 60 + '3fc00000', is_fd=True),
        ]
        with can.BLFWriter('drive.blf') as blf, open('drive.pcap', 'wb') as pcap:
            pcap.write(struct.pack('<IHHiIII', 0xa1b2c3d4, 2, 4, 0, 0, 65535, 227))
            for number, message in enumerate(frames):
                message.timestamp = 1735689600 + number
                blf.on_message_received(message)
                flagged = message.arbitration_id | message.is_extended_id << 31 | message.is_remote_frame << 30
                packet = struct.pack('>IBBxx', flagged, message.dlc, 4 * message.is_fd)
                packet += bytes(message.data).ljust(64 if message.is_fd else 8, b'\0')
                pcap.write(struct.pack('<IIII', message.timestamp, 0, len(packet), len(packet)) + packet)
        """;

    private static readonly string Car = $"""
        BO_ 256 Drive: 4 E
         SG_ Speed : 0|16@1+ (0.25,0) [0|0] "rpm" E
         SG_ CanId : 16|8@1+ (1,0) [0|0] "" E
         SG_ Gear : 24|8@1- (1,0) [0|0] "" E
        BO_ 258 Wake: 0 E
        BO_ 512 Radar: 64 E
         SG_ Range : 487|32@0- (1,0) [0|0] "m" E
        BO_ 513 Silent: 8 E
        BO_ {0x8cf004fe} EEC1: 8 E
         SG_ EngineSpeed : 24|16@1+ (0.125,0) [0|0] "rpm" E
        BA_ "ProtocolType" "J1939";
        VAL_ 256 Gear -1 "Reverse";
        SIG_VALTYPE_ 512 Range : 1;
        """;

    [Theory]
    [InlineData("drive.blf", "blf")]
    [InlineData("drive.pcap", "pcap")]
    public async Task Frames_of_a_log_load_into_the_tables_of_their_messages(string log, string layout)
    {
        await using var bench = await Workbench.CreateAsync();
        await bench.RunAsync("/usr/bin/python3 -", WriteLogs);

        await bench.LoadWithAsync(log, "--layout", layout, "--payload", bench.Folder.Write("car.dbc", Car));

        Assert.Equal(["7|1"], await bench.RowsAsync("SELECT count(*), count(payload_error) FROM frames"));
        Assert.Equal(
            ["256|750.00|7|-1|Reverse"],
            await bench.RowsAsync("SELECT can_id, speed, payload_can_id, gear, gear_label FROM drive")
        );
        Assert.Equal(
            ["6|3|1800.000"],
            await bench.RowsAsync("SELECT j1939_priority, j1939_source, engine_speed FROM eec1")
        );
        Assert.Equal(["258"], await bench.RowsAsync("SELECT can_id FROM wake"));
        Assert.Equal(
            ["frames"],
            await bench.RowsAsync(
                "SELECT table_name FROM information_schema.columns WHERE column_name = 'payload_error'"
            )
        );
        Assert.Equal(["1.5"], await bench.RowsAsync("SELECT range FROM radar"));
        Assert.Empty(await bench.RowsAsync("SELECT 1 FROM pg_tables WHERE tablename = 'silent'"));
    }
}
