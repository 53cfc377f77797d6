using Ingest.Tests.EndToEnd.Storage;
using Ingest.TestSupport.Writers;
using static Ingest.TestSupport.Writers.Packets;

namespace Ingest.Tests.Commands.Layouts;

/// <summary>Loads captures and DLT logs as their pages say, and runs those pages' queries.</summary>
public sealed class CaptureAndTraceTests
{
    private const string Probe = """
        meta: {id: probe, endian: be}
        seq: [{id: readings, type: reading, repeat: eos}]
        types:
          reading: {seq: [{id: level, type: u1}]}
        """;

    private const string Bus = """
        meta: {id: bus}
        params: [{id: can_id, type: u4}, {id: is_extended, type: bool}]
        seq: [{id: level, type: u1}]
        instances:
          key: {value: 'can_id + (is_extended ? 1000 : 0)'}
        """;

    private readonly PcapngWriter _ng = new();

    [Fact]
    public async Task Dlt_answers_the_queries_of_its_page()
    {
        var dlt = new DltWriter();
        var speed = dlt.Argument(DltWriter.Unsigned | DltWriter.Named | 1, [6, 5], [.. "speed\0km/h\0"u8, 88]);
        await using var database = await LoadAsync("dlt", dlt.Verbose(dlt.Text("too fast:"), speed, [1]));

        Assert.Equal(
            ["2026-01-01 00:00:00+00|ECU1|NAV|GPS|warn|too fast: 88", "2026-01-01 00:00:00+00|88|km/h", "NAV|GPS|1"],
            await AnswersAsync(database, "formats/dlt.md")
        );
    }

    [Fact]
    public async Task Pcapng_answers_the_queries_of_its_page()
    {
        const long Ticks = PcapngWriter.Now * 1_000_000;
        await using var database = await LoadAsync(
            "pcapng",
            [
                .. _ng.Section(),
                .. _ng.Interface(options: _ng.Option(2, "eth0")),
                .. _ng.Interface(linkType: 227),
                .. _ng.Enhanced(0, Ticks, Datagram(1)),
                .. _ng.Enhanced(1, Ticks, Can(ByteOrder.Big, 0x123, [1])),
                .. _ng.Statistics(0, Ticks, _ng.Option(4, _ng.Number(3, 8)), _ng.Option(5, _ng.Number(2, 8))),
            ]
        );

        Assert.Equal(
            [
                "192.0.2.1|60",
                "|16",
                "291|1|2026-01-01 00:00:00+00|2026-01-01 00:00:00+00",
                "eth0|2026-01-01 00:00:00+00|3|2",
            ],
            await AnswersAsync(database, "formats/pcap.md")
        );
    }

    [Fact]
    public async Task Payload_is_what_the_lengths_say_and_an_error_if_a_part_is_missing()
    {
        const int MoreFragments = 0x2000;
        byte[] Frame(byte[] ip) => Ethernet(0x0800, ip);
        byte[][] packets =
        [
            Datagram(1),
            Frame(IPv4(UdpProtocol, Udp([2, 99], length: 9))),
            Frame(IPv4(TcpProtocol, Tcp([3]))),
            Frame(IPv4(TcpProtocol, Tcp([4, 5, 6]), length: 0)),
            Ethernet(0x86dd, IPv6(0, [UdpProtocol, .. new byte[7], .. Udp([7])]), 0x8100),
            Frame(IPv4(TcpProtocol, Tcp([]))),
            Frame(IPv4(UdpProtocol, Udp([99]), fragmentWord: 1)),
            Datagram(new byte[100]),
            Frame(IPv4(TcpProtocol, Tcp(new byte[100]), length: 0)),
            Frame(IPv4(TcpProtocol, Tcp([99]), MoreFragments)),
            Frame(IPv4(UdpProtocol, Udp([99], length: 12))),
        ];
        var capture = Pcap(ByteOrder.Little, linkType: 1, packets, snapLength: 96);

        await using var database = await LoadAsync("pcap", capture, Probe, "udp:5000", "tcp:40000");

        Assert.Equal(
            ["1", "2", "3", "4", "5", "6", "7"],
            await database.RowsAsync("SELECT level FROM pcap.readings ORDER BY 1")
        );
        Assert.Equal(
            ["2026-01-01 00:00:04+00|2001:db8::1|5000"],
            await database.RowsAsync(
                "SELECT captured_at, ip_source, ip_destination_port FROM pcap.readings WHERE level = 7"
            )
        );
        Assert.Equal(
            ["7", "8", "9", "10"],
            await database.RowsAsync("SELECT ts_sec % 100 FROM pcap.packets WHERE payload_error IS NOT NULL ORDER BY 1")
        );
    }

    [Fact]
    public async Task Can_payload_is_that_of_data_frames_on_the_chosen_interface()
    {
        byte[] Frame(int id, long idWord) => _ng.Enhanced(id, 1, Can(ByteOrder.Big, idWord, [42]));
        byte[][] blocks =
        [
            _ng.Section(),
            _ng.Interface(linkType: 227),
            _ng.Interface(linkType: 227),
            Frame(0, 1),
            Frame(1, 2),
            Frame(1, 0x8000_0003),
            Frame(1, 0x4000_0004),
            Frame(1, 0x2000_0004),
        ];

        await using var database = await LoadAsync("pcapng", [.. blocks.SelectMany(block => block)], Bus, "can:1");

        Assert.Equal(
            ["2|42|1000", "1003|42|1000"],
            await database.RowsAsync("SELECT key, level, epoch_ns FROM pcapng.bus ORDER BY 1")
        );
    }

    [Fact]
    public async Task Sliced_packet_is_no_fault_for_inspect()
    {
        using var folder = new TempFolder();
        var path = folder.Write("cut.pcap", Pcap(ByteOrder.Little, 1, [Datagram(new byte[100])], snapLength: 64));

        Assert.Empty((await CommandRunner.RunOnceAsync("inspect", path, "--layout", "pcap")).Expect(0).Error);
    }

    private static async Task<TestDatabase> LoadAsync(
        string layout,
        byte[] input,
        string inner = "",
        params string[] selectors
    )
    {
        var database = await TestDatabase.CreateAsync();
        await using var ingest = new CommandRunner(database.Url) { Input = input };
        var innerPath = ingest.Folder.Write("inner.ksy", inner);
        var payloads = selectors.Select(selector => $"--payload={selector}={innerPath}");

        (await ingest.RunAsync(["load", "-", "--layout", layout, .. payloads])).Expect(0);
        return database;
    }

    private static async Task<List<string>> AnswersAsync(TestDatabase database, string page)
    {
        List<string> rows = [];
        foreach (var query in DocumentedSql.In(page))
        {
            rows.AddRange(await database.RowsAsync(query));
        }

        return rows;
    }
}
