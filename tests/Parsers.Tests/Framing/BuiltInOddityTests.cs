using Ingest.Parsers.Decoding;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Tests.Framing;

/// <summary>Odd inputs that must load whole, and bytes that look like records and must not.</summary>
public sealed class BuiltInOddityTests
{
    private const long Now = FormatWriter.Now;

    private readonly FormatWriter _writer = new(seed: 1);

    public static MatrixTheoryData<string, int> OddCaptures =>
        new(
            ["above snap", "no snap", "large", "1970", "no time", "empty", "unsaved", "excess", "sliced", "fraction"],
            [1, 2, 5]
        );

    [Theory]
    [MemberData(nameof(OddCaptures))]
    public void Odd_capture_loads_whole_and_so_does_one_that_ends_inside_a_packet(string oddity, int everyNth)
    {
        var snapLength = oddity switch
        {
            "above snap" => 96,
            "no snap" => 0,
            _ => 65535,
        };
        var log = new BuiltInLog("pcap").AddOther(_writer.PcapHeader(snapLength: snapLength));
        for (var index = 1; index <= (oddity == "large" ? 5 : 20); index++)
        {
            log.Add(
                index % everyNth != 0
                    ? _writer.Packet()
                    : oddity switch
                    {
                        "large" => _writer.Packet(Now, 1, 300_000, 300_000),
                        "1970" => _writer.Packet(index / 4, index, 60, 60),
                        "no time" => _writer.Packet(0, 0, 60, 60),
                        "empty" => _writer.Packet(Now, index, 0, 0),
                        "unsaved" => _writer.Packet(Now, index, 0, 60),
                        "excess" => _writer.Packet(Now, index, 64 + index, 60),
                        "sliced" => _writer.Packet(Now, index, 34 + index, 1514),
                        "fraction" => _writer.Packet(Now, 1_000_000 * index, 60, 60),
                        _ => _writer.Packet(Now, index, 1514, 1514),
                    }
            );
        }

        Assert.Empty(log.RequireItsRecords().Rows.Rejects);
        var cut = Assert.Single(log.AddOther(_writer.Packet()[..30]).RequireItsRecords().Rows.Rejects);
        Assert.Equal(RejectKind.Truncated, cut.Kind);
    }

    [Fact]
    public void Packet_with_any_bit_of_its_captured_length_flipped_is_rejected_alone()
    {
        for (var bit = 0; bit < 32; bit++)
        {
            // With 64 bytes to a record, many of the false lengths end exactly at a later packet.
            byte[] Packet() => [.. _writer.Packet(Now, 5, 48, 48)[..16], .. Enumerable.Repeat((byte)0x11, 48)];
            var damaged = Packet();
            damaged[8 + (bit / 8)] ^= (byte)(1 << (bit % 8));

            Capture().Add(3, Packet).AddOther(damaged).Add(20, Packet).RequireItsRecords();
        }
    }

    [Fact]
    public void Capture_that_carries_a_capture_loads_as_its_own_packets()
    {
        var inner = Capture().Add(4, () => _writer.Packet()).Bytes;
        byte[] Carrier(long fraction) => [.. _writer.Packet(Now, fraction, inner.Length, inner.Length)[..16], .. inner];

        Assert.Empty(Capture().Add(Carrier(1), Carrier(2)).RequireItsRecords().Rows.Rejects);
    }

    [Fact]
    public void Second_header_of_the_same_kind_is_one_reject_and_its_packets_load()
    {
        var log = Capture().Add(2, () => _writer.Packet()).AddOther(_writer.PcapHeader(snapLength: 1500));

        var reject = Assert.Single(log.Add(_writer.Packet()).RequireItsRecords().Rows.Rejects);

        Assert.Equal(24, reject.ByteCount);
        Assert.Contains("header of another file", reject.Reason);
    }

    [Theory]
    [InlineData(6)]
    [InlineData(10)]
    [InlineData(20)]
    public void Header_that_is_torn_by_the_next_one_costs_no_packet(int tornBytes)
    {
        var log = Capture().Add(2, () => _writer.Packet()).AddOther(_writer.PcapHeader()[..tornBytes]);

        var rejects = log.AddOther(_writer.PcapHeader())
            .Add(3, () => _writer.Packet())
            .RequireItsRecords()
            .Rows.Rejects;

        Assert.Equal(tornBytes + 24, rejects.Sum(reject => reject.ByteCount));
    }

    [Theory]
    [InlineData(true, false, 1, "magic")]
    [InlineData(false, true, 1, "magic")]
    [InlineData(false, false, 113, "link_word")]
    public void Capture_of_another_kind_is_rejected_whole(bool isBigEndian, bool hasNanoseconds, int link, string field)
    {
        var other = new FormatWriter(seed: 2, isBigEndian);
        var foreign = new BuiltInLog("pcap").AddOther(other.PcapHeader(hasNanoseconds, linkType: link));
        foreign.Add(9, () => other.Packet());

        // The first capture may have been stopped in the middle of a packet.
        foreach (var tornBytes in new[] { 0, 7, 16, 40, 70, 100 })
        {
            var log = Capture().Add(3, () => _writer.Packet()).AddOther(_writer.Packet(Now, 1, 90, 90)[..tornBytes]);
            log.AddOther(foreign.Bytes).AddOther(_writer.PcapHeader()).Add(2, () => _writer.Packet());

            var reject = log.RequireItsRecords().Rows.Rejects[^2];

            Assert.Equal(foreign.Bytes.Length, reject.ByteCount);
            Assert.Contains($"another '{field}'", reject.Reason);
        }
    }

    [Fact]
    public void Stored_reject_of_another_capture_is_rejected_again()
    {
        var log = Capture().AddOther(_writer.PcapHeader(linkType: 113)).Add(3, () => _writer.Packet());
        var rows = log.Plan.CreateRows();

        var counts = new Decoders(log.Plan.Read).Stored.Decode(
            log.Bytes.AsMemory(..24),
            log.Bytes.AsMemory(24..),
            new RecordKey(1, 24),
            attachment: default,
            rows
        );

        Assert.Equal(0, counts.Records);
        Assert.Contains("another 'link_word'", Assert.Single(rows.Rejects).Reason);
    }

    [Fact]
    public void Pcapng_after_a_capture_gives_no_packet()
    {
        const string Section = "0a0d0d0a 1c000000 4d3c2b1a 01000000 ffffffffffffffff 1c000000";
        const string Interface = "01000000 14000000 01000000 ffff0000 14000000";
        var log = Capture().Add(3, () => _writer.Packet()).AddOther(Loaded.Hex(Section + Interface));
        for (var index = 0; index < 20; index++)
        {
            // An enhanced packet block holds what looks like a classic packet, if the low word of its time is small.
            var packet = _writer.Packet(411_464, index, 60, 60);
            log.AddOther([.. Loaded.Hex("06000000 5c000000 00000000"), .. packet, 0x5c, 0, 0, 0]);
        }

        log.RequireItsRecords();
    }

    [Theory]
    [InlineData("pcap")]
    [InlineData("utmp")]
    [InlineData("itch50")]
    [InlineData("netflow5")]
    [InlineData("ubx")]
    [InlineData("jt808")]
    public void Zeros_give_no_rows_and_nor_does_a_torn_record(string layout)
    {
        Func<byte[]> write = layout switch
        {
            "pcap" => () => _writer.Packet(),
            "utmp" => () => _writer.Login(),
            "itch50" => () => _writer.Itch(),
            "netflow5" => () => _writer.Netflow(),
            "ubx" => _writer.Ubx,
            _ => _writer.Jt808,
        };
        BuiltInLog Start() => (layout == "pcap" ? Capture() : new BuiltInLog(layout)).Add(3, write);

        Start().AddOther(new byte[3840]).Add(3, write).AddOther(new byte[4096]).RequireItsRecords();
        Start().AddOther([.. write()[..2], .. new byte[4096]]).Add(3, write).RequireItsRecords();
        var torn = Enumerable.Range(0, 9).Select(_ => write()).MinBy(record => record.Length)!;
        for (var length = 1; length < torn.Length - 1; length += 1 + (torn.Length / 40))
        {
            var log = Start().AddOther(torn[..length]).Add(3, write);
            var loaded = BuiltInLog.OffsetsOf(log.Decode(log.Bytes));

            Assert.True(loaded.SequenceEqual(log.Records.Select(record => record.Start)), $"torn after {length} bytes");
        }
    }

    [Fact]
    public void Few_empty_login_slots_load()
    {
        var log = new BuiltInLog("utmp").Add(new byte[384], _writer.Login()).Add(8, () => new byte[384]);

        Assert.Empty(log.Add(_writer.Login(), new byte[384]).RequireItsRecords().Rows.Rejects);
    }

    [Fact]
    public void Login_records_of_the_other_size_give_no_rows()
    {
        var wide = new BuiltInLog("utmp").Add(24, () => _writer.Login(wordBytes: 8)).Bytes;
        var log = new BuiltInLog("utmp").Add(3, () => _writer.Login());

        log.AddOther(wide).Add(3, () => _writer.Login()).RequireItsRecords();
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Itch_sessions_end_in_a_mark_that_is_no_damage_but_more_zeros_are(bool statesLength)
    {
        var log = new BuiltInLog("itch50");
        for (var session = 0; session < 3; session++)
        {
            log.Add(4, () => _writer.Itch(statesLength)).AddOther([0, 0]);
        }

        Assert.Empty(log.RequireItsRecords().Rows.Rejects);
        Assert.Equal(4, Assert.Single(log.AddOther([0, 0]).RequireItsRecords().Rows.Rejects).ByteCount);
    }

    [Fact]
    public void Itch_messages_of_unknown_types_load_and_those_of_version_4_do_not()
    {
        var log = new BuiltInLog("itch50").Add(12, () => _writer.Itch('z', 30));
        log.Add(_writer.Itch(), _writer.Itch('G', 11));
        Assert.Empty(log.AddOther([0, 0]).Add(3, () => _writer.Itch()).RequireItsRecords().Rows.Rejects);

        const string Seconds = "0005 54 00008598";
        const string Add = "001e 41 00001000 0000000000000063 42 00000064 4d53465420202020 0004e200";
        const string Delete = "000d 44 00002000 0000000000000063";
        log.AddOther(Loaded.Hex(string.Concat(Enumerable.Repeat(Seconds + Add + Delete, 5))));
        log.Add(3, () => _writer.Itch()).RequireItsRecords();
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(9)]
    [InlineData(10)]
    public void Other_netflow_versions_give_no_rows_alone_or_between_those_of_version_5(int version)
    {
        byte[] Other() => version < 9 ? _writer.Netflow(version) : _writer.TemplateNetflow(version);
        var alone = new BuiltInLog("netflow5");
        var mixed = new BuiltInLog("netflow5");
        for (var index = 0; index < 12; index++)
        {
            alone.AddOther(Other());
            mixed.AddOther(Other()).Add(_writer.Netflow());
        }

        alone.RequireItsRecords();
        mixed.RequireItsRecords();
    }

    [Fact]
    public void Netflow_count_that_swallows_whole_datagrams_is_found_out()
    {
        byte[] OneFlow() => [0, 5, 0, 1, .. _writer.Netflow()[4..72]];

        var log = new BuiltInLog("netflow5").Add(OneFlow()).AddOther([0, 5, 0, 4, .. OneFlow()[4..]]);

        log.Add(4, OneFlow).RequireItsRecords();
    }

    [Fact]
    public void Netflow_recovers_after_the_exporter_has_set_its_clock()
    {
        var log = new BuiltInLog("netflow5").Add(2, () => _writer.Netflow(start: 0));

        log.AddOther([1, 2, 3]).Add(5, () => _writer.Netflow()).RequireItsRecords();
    }

    [Fact]
    public void Netflow_loads_whole_where_a_flow_resembles_a_datagram_from_before_the_clock_was_set()
    {
        // From interface 5 to interface 1, with one packet of 60 octets.
        byte[] times = [0, 0, 3, 0, 0, 0, 7, 0, .. new byte[16]];
        byte[] flow = [10, 0, 0, 1, 10, 0, 0, 2, 0, 0, 0, 0, 0, 5, 0, 1, 0, 0, 0, 1, 0, 0, 0, 60, .. times];
        byte[] Datagram(long start) => [0, 5, 0, 2, .. _writer.Netflow(start: start)[4..24], .. flow, .. flow];

        var log = new BuiltInLog("netflow5").Add(3, () => Datagram(start: 0)).Add(9, () => Datagram(Now));

        Assert.Empty(log.RequireItsRecords().Rows.Rejects);
    }

    [Fact]
    public void Growing_capture_gives_the_same_packets_as_the_whole_one()
    {
        byte[] Packet() => _writer.Packet(Now, 1, 20, 20);
        var log = Capture().Add(Packet(), _writer.Packet(Now, 1, 0, 0), _writer.Packet(Now, 1, 24, 20), Packet());
        log.AddOther(new byte[100]).Add(2, Packet).AddOther(_writer.PcapHeader()).Add(Packet());
        log.AddOther([.. _writer.PcapHeader(hasNanoseconds: true), .. Packet(), .. Packet(), .. _writer.PcapHeader()]);

        log.Add(2, Packet).RequireSameWhileGrowing();
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Growing_itch_sessions_give_the_same_messages_as_whole_ones(bool statesLength)
    {
        byte[] Message() => _writer.Itch(statesLength);
        var log = new BuiltInLog("itch50").Add(2, Message).AddOther([0, 0]);

        log.Add(2, Message).AddOther([0, 0]).RequireSameWhileGrowing();
    }

    private BuiltInLog Capture() => new BuiltInLog("pcap").AddOther(_writer.PcapHeader());
}
