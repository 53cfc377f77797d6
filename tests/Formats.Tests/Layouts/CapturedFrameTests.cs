using Ingest.Formats.Layouts;
using Ingest.Parsers.Planning;
using Ingest.Sinks.Rows;
using Ingest.TestSupport.Writers;
using static Ingest.TestSupport.Writers.Packets;

namespace Ingest.Formats.Tests.Layouts;

/// <summary>What is inside a packet, which pcap and pcapng must read alike.</summary>
public sealed class CapturedFrameTests
{
    private const int CanDevice = 280;
    private const string Transport = "ether_type, ip_protocol, ip_source_port, ip_destination_port";
    private const string Flags = "is_extended, is_remote, is_fd, bit_rate_switch, is_error, is_xl";

    private static readonly byte[] Hello = Udp([.. "hello"u8]);

    public static TheoryData<string> Layouts => ["pcap", "pcapng"];

    public static MatrixTheoryData<string, bool> LayoutsAndOrders => new(["pcap", "pcapng"], [false, true]);

    [Theory]
    [MemberData(nameof(Layouts))]
    public void Stacked_tags_are_passed_under_each_link_header(string layout)
    {
        var packet = IPv4(UdpProtocol, Hello);
        int[] tags = [0x9100, 0x88a8, 0x8100];
        (int Link, byte[] Frame)[] frames =
        [
            (1, Ethernet(0x0800, packet, tags)),
            (113, Cooked(device: 1, 0x0800, packet, tags)),
            (276, Cooked2(device: 1, 0x0800, packet, tags)),
        ];

        Assert.All(frames, frame =>
            Assert.Equal(["2048|17|40000|5000"], Load(layout, frame.Link, frame.Frame).Select(Transport, "packets"))
        );
        Assert.Equal(["|||"], Load(layout, 1, frames[0].Frame[..23]).Select(Transport, "packets"));
    }

    [Theory]
    [MemberData(nameof(Layouts))]
    public void Extension_headers_are_followed_to_the_ports(string layout)
    {
        const string HopByHop = "3c00 000000000000";
        const string Destination = "2b01 0000000000000000000000000000";
        const string Routing = "2c00 000000000000";
        const string FirstFragment = "33ff 0001 00000007";
        const string Authentication = "8701 0000 00000001 00000001";
        const string Mobility = "1100 000000000000";
        var chain = Loaded.Hex(HopByHop + Destination + Routing + FirstFragment + Authentication + Mobility);

        var rows = Load(
            layout,
            link: 101,
            IPv6(0, [.. chain, .. Hello]),
            IPv6(44, [.. Loaded.Hex("1100 0008 00000007"), .. Hello]),
            IPv6(0, chain[..12]),
            IPv6(50, Hello)
        );

        Assert.Equal(["|17|40000|5000", "|17||", "|60||", "|50||"], rows.Select(Transport, "packets"));
    }

    [Theory]
    [MemberData(nameof(LayoutsAndOrders))]
    public void Socketcan_has_a_big_endian_id_in_any_file(string layout, bool isBigEndian)
    {
        var rows = Load(
            layout,
            new ByteOrder(isBigEndian),
            link: 227,
            Can(ByteOrder.Big, 0x123, [1, 2], flags: 0xf5),
            Can(ByteOrder.Big, 0x98fe_f100, [3]),
            Can(ByteOrder.Big, 0x4000_0123, [0, 0]),
            Can(ByteOrder.Big, 0x124, [4], flags: 5),
            Can(ByteOrder.Big, 0x125, [5], size: 72),
            Can(ByteOrder.Big, 0x2000_0040, [6]),
            Loaded.Hex("00070126 80 03 0200 00000000 0708")
        );

        Assert.Equal(
            [
                "291|2|0102||false|false|false|false|false|false",
                "419361024|1|03||true|false|false|false|false|false",
                "291|2|||false|true|false|false|false|false",
                "292|1|04||false|false|true|true|false|false",
                "293|1|05||false|false|true|false|false|false",
                "|1|06|64|false|false|false|false|true|false",
                "294|2|0708||false|false|false|false|false|true",
            ],
            rows.Select($"can_id, length, data, error_class, {Flags}", "frames")
        );
        Assert.Equal(rows.Select("can_id", "frames"), rows.Select("can_id", "packets"));
    }

    [Theory]
    [MemberData(nameof(LayoutsAndOrders))]
    public void Cooked_can_has_the_order_of_its_file(string layout, bool isBigEndian)
    {
        const int NetlinkDevice = 824;
        var order = new ByteOrder(isBigEndian);
        var frame = Can(order, 0x123, [1, 2]);
        byte[] xl = [.. order.Number(0x124, 4), 0x80, 3, .. order.Number(1, 2), 0, 0, 0, 0, 9];
        (int Device, int Protocol, byte[] Frame)[] frames =
        [
            (CanDevice, 0x0c, frame),
            (CanDevice, 0x0d, frame),
            (CanDevice, 0x0e, xl),
            (NetlinkDevice, 0x0c, frame),
        ];

        var first = Load(
            layout,
            order,
            113,
            [.. frames.Select(each => Cooked(each.Device, each.Protocol, each.Frame))]
        );
        var second = Load(
            layout,
            order,
            276,
            [.. frames.Select(each => Cooked2(each.Device, each.Protocol, each.Frame))]
        );

        Assert.All([first, second], rows =>
            Assert.Equal(
                ["291|false|0102", "291|true|0102", "292|false|09"],
                rows.Select("can_id, is_fd, data", "frames")
            )
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(113)]
    [InlineData(227)]
    [InlineData(276)]
    public void No_packet_is_rejected_for_what_is_in_it(int link)
    {
        var random = new Random(link);
        var six = IPv6(0, [.. Loaded.Hex("2c00 000000000000 0600 0000 00000007"), .. Tcp([1])]);
        var can = Can(ByteOrder.Big, 1, [1]);
        byte[][] whole = link switch
        {
            1 => [Ethernet(0x86dd, six, 0x88a8, 0x8100), Datagram(1)],
            113 => [Cooked(1, 0x86dd, six, 0x8100), Cooked(CanDevice, 0x0c, can)],
            276 => [Cooked2(1, 0x86dd, six, 0x8100), Cooked2(CanDevice, 0x0e, can)],
            _ => [can],
        };

        byte[] Changed(byte[] packet) => [.. packet.Select(value => random.Next(10) > 0 ? value : (byte)random.Next())];
        var cuts = whole.SelectMany(packet => Enumerable.Range(1, packet.Length).Select(length => packet[..length]));
        byte[][] packets = [.. cuts.SelectMany(cut => new[] { cut, Changed(cut), Changed(cut) })];

        Assert.Equal(packets.Length, Load("pcap", link, packets).Select("data", "packets").Count);
    }

    /// <summary>The ledger knows a column by its field's path. These are those of the first release.</summary>
    [Theory]
    [InlineData("data", "frame.data", "bytea")]
    [InlineData("ether_type", "frame.ether_type", "integer")]
    [InlineData("ip_version", "frame.ip.version", "smallint")]
    [InlineData("ip_length", "frame.ip.length", "integer")]
    [InlineData("ip_ttl", "frame.ip.ttl", "smallint")]
    [InlineData("ip_protocol", "frame.ip.protocol", "smallint")]
    [InlineData("ip_source", "frame.ip.source", "inet")]
    [InlineData("ip_destination", "frame.ip.destination", "inet")]
    [InlineData("ip_source_port", "frame.ip.source_port", "integer")]
    [InlineData("ip_destination_port", "frame.ip.destination_port", "integer")]
    public void Released_column_of_pcap_stays_as_it_was(string name, string path, string type)
    {
        var tables = TablePlan.Create(LayoutLoader.Load("pcap"), new ReadOptions { ForcesInterpreter = true }).Tables;
        var column = tables.Single(table => table.Name == "packets").Columns.Single(column => column.Name == name);

        Assert.Equal((path, type), (column.Path, column.Type.Sql));
    }

    private static BuiltInRows Load(string layout, int link, params byte[][] packets) =>
        Load(layout, ByteOrder.Little, link, packets);

    private static BuiltInRows Load(string layout, ByteOrder order, int link, params byte[][] packets)
    {
        var pcapng = new PcapngWriter(order.IsBigEndian);
        var blocks = packets.Select(packet => pcapng.Enhanced(0, PcapngWriter.Now * 1_000_000, packet));
        var rows =
            layout == "pcap"
                ? new BuiltInRows(layout, Pcap(order, link, packets))
                : new BuiltInRows(layout, [pcapng.Section(), pcapng.Interface(link), .. blocks]);

        Assert.Empty(rows.Rejects);
        return rows;
    }
}
