using Ingest.TestSupport.Writers;
using static Ingest.TestSupport.Writers.PcapngWriter;

namespace Ingest.Formats.Tests.Layouts;

public sealed class PcapngTests
{
    private const int Comment = 1;
    private const int Name = 2;
    private const int Resolution = 9;
    private const int Offset = 14;

    private static readonly byte[] Data = [1, 2, 3, 4, 5];

    public static TheoryData<bool> Orders => [false, true];

    [Theory]
    [MemberData(nameof(Orders))]
    public void Each_interface_has_its_own_clock(bool isBigEndian)
    {
        var ng = new PcapngWriter(isBigEndian);
        var rows = Load(
            ng.Section(),
            ng.Interface(),
            ng.Interface(101, options: [ng.Option(Name, "tun0"), ng.Option(Resolution, 9)]),
            ng.Interface(options: ng.Option(Resolution, 0x80 + 10)),
            ng.Interface(options: [ng.Option(Offset, ng.Number(Now, 8)), ng.Option(Resolution, 12)]),
            ng.Interface(options: [ng.Option(Resolution, 0), ng.Option(Offset, ng.Number(-60, 8))]),
            ng.Interface(options: ng.Option(Resolution, 20)),
            ng.Enhanced(0, (Now * 1_000_000) + 5, Data),
            ng.Enhanced(1, (Now * 1_000_000_000) + 5, Data),
            ng.Enhanced(2, (Now * 1024) + 1, Data),
            ng.Enhanced(3, 2_000_000_005_999, Data),
            ng.Obsolete(4, Now + 60, Data),
            ng.Enhanced(5, 1, Data),
            ng.Enhanced(0, ulong.MaxValue, Data),
            ng.Enhanced(6, Now * 1_000_000, Data)
        );

        Assert.Equal(
            [
                "0||1|1767225600|5|1767225600000005000",
                "1|tun0|101|1767225600|5|1767225600000000005",
                "2||1|1767225600|1|1767225600000976562",
                "3||1|1767225602|5999|1767225602000000005",
                "4||1|1767225600|0|1767225600000000000",
                "5||1|||",
                "0||1|||",
                "6|||||",
            ],
            rows.Select("interface_id, interface_name, link_type, ts_sec, ts_fraction, epoch_ns", "packets")
        );
        Assert.Equal("2026-01-01 00:00:00.000005", rows.Select("captured_at", "packets")[0]);
    }

    [Fact]
    public void Joined_files_each_keep_their_byte_order_and_interfaces()
    {
        var little = new PcapngWriter();
        var big = new PcapngWriter(isBigEndian: true);
        var rows = Load(
            little.Section(little.Option(4, "dumpcap")),
            little.Interface(),
            little.Interface(),
            little.Enhanced(1, Now * 1_000_000, Data),
            big.Section(big.Option(2, "sparc"), big.Option(3, "Solaris"), big.Option(Comment, "second")),
            big.Interface(113, 96, big.Option(Resolution, 3), big.Option(3, "uplink")),
            big.Enhanced(0, Now * 1000, Data),
            big.Enhanced(1, Now * 1000, Data)
        );

        Assert.Equal(
            ["false|||dumpcap|", "true|sparc|Solaris||second"],
            rows.Select("is_big_endian, hardware, os, application, comment", "sections")
        );
        Assert.Equal(
            ["0|1|0|1000000|", "1|1|0|1000000|", "0|113|96|1000|uplink"],
            rows.Select("interface_id, link_type, snap_length, ticks_per_second, description", "interfaces")
        );
        Assert.Equal([$"1|{Now}", $"113|{Now}", "|"], rows.Select("link_type, ts_sec", "packets"));
    }

    [Theory]
    [MemberData(nameof(Orders))]
    public void Simple_packet_has_no_time_and_is_cut_at_the_snap_length(bool isBigEndian)
    {
        var ng = new PcapngWriter(isBigEndian);
        var rows = Load(ng.Section(), ng.Interface(snapLength: 5), ng.Simple(Data[..3], 3), ng.Simple(Data, 1500));

        Assert.Equal(
            ["0|1||3|3|010203", "0|1||5|1500|0102030405"],
            rows.Select("interface_id, link_type, captured_at, captured_length, original_length, data", "packets")
        );
    }

    [Theory]
    [MemberData(nameof(Orders))]
    public void Comments_are_joined_and_bad_options_cost_no_packet(bool isBigEndian)
    {
        var ng = new PcapngWriter(isBigEndian);
        var flags = ng.Option(2, 1, 0, 0, 0);
        byte[] overlong = [.. ng.Number(Comment, 2), .. ng.Number(200, 2)];
        var rows = Load(
            ng.Section(),
            ng.Interface(),
            ng.Enhanced(0, 1, Data, flags, ng.Option(Comment, "één"), flags, ng.Option(Comment, "two")),
            ng.Enhanced(0, 2, Data, flags),
            ng.Enhanced(0, 3, Data, ng.Option(Comment, 0x41, 0xff, 0, 0x42)),
            ng.Enhanced(0, 4, Data, ng.Option(Comment, "kept"), overlong),
            ng.Enhanced(0, 5, Data, overlong)
        );

        Assert.Equal(["1|één\ntwo", "2|", @"3|A\xff", "4|kept", "5|"], rows.Select("ts_fraction, comment", "packets"));
    }

    [Fact]
    public void Interface_whose_options_cannot_be_read_gives_no_times()
    {
        var ng = new PcapngWriter();
        var rows = Load(
            ng.Section(),
            ng.Interface(
                options:
                [
                    [Name, 0, 200, 0],
                    ng.Option(Resolution, 9),
                ]
            ),
            ng.Enhanced(0, Now * 1_000_000_000, Data)
        );

        Assert.Equal(["1|"], rows.Select("link_type, epoch_ns", "packets"));
    }

    [Theory]
    [MemberData(nameof(Orders))]
    public void Other_blocks_are_listed_without_what_they_hold(bool isBigEndian)
    {
        var ng = new PcapngWriter(isBigEndian);
        long[] types = [4, 0xa, 0xbad, 0x4000_0bad, 0x8000_0001, 0x1234_5678, 0x99];
        var others = types.Select(type => ng.Block(type, [.. "TLSKCLIENT_RANDOM 00"u8]));
        var rows = Load([
            ng.Section(),
            .. others,
            ng.Interface(),
            ng.Statistics(0, Now * 1_000_000, ng.Option(4, ng.Number(90, 8)), ng.Option(5, ng.Number(7, 8))),
        ]);

        Assert.Equal(types.Select(type => $"{type}|32"), rows.Select("block_type, block_length", "other_blocks"));
        Assert.Equal(["_source_id", "_offset", "block_type", "block_length"], rows.ColumnsOf("other_blocks"));
        Assert.Equal(
            ["0|2026-01-01 00:00:00|90|7|"],
            rows.Select("interface_id, counted_at, received, dropped, delivered", "statistics")
        );
    }

    private static BuiltInRows Load(params byte[][] blocks)
    {
        var rows = new BuiltInRows("pcapng", blocks);
        Assert.Empty(rows.Rejects);
        return rows;
    }
}
