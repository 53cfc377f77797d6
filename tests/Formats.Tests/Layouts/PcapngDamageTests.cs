using Ingest.TestSupport.Writers;

namespace Ingest.Formats.Tests.Layouts;

/// <summary>Damage to two joined captures, in which each packet's one byte is its second after the hour.</summary>
public sealed class PcapngDamageTests
{
    private const int PacketsInSection = 6;
    private const int BlocksInSection = 3 + PacketsInSection;

    public static TheoryData<bool> Orders => [false, true];

    [Theory]
    [MemberData(nameof(Orders))]
    public void Damaged_packet_costs_no_other_its_time(bool turnsOrder)
    {
        var blocks = Blocks(turnsOrder);
        blocks[5][4] ^= 0x10;

        var rows = new BuiltInRows("pcapng", blocks);

        Assert.Equal([0, 1, 3, 4, 5, 6, 7, 8, 9, 10, 11], TimedPackets(rows));
        Assert.Equal(blocks[5].Length, Assert.Single(rows.Rejects).ByteCount);
    }

    [Theory]
    [InlineData(1, new[] { 6, 7, 8, 9, 10, 11 })]
    [InlineData(2, new[] { 0, 2, 4, 6, 7, 8, 9, 10, 11 })]
    [InlineData(BlocksInSection, new[] { 0, 1, 2, 3, 4, 5 })]
    public void Damaged_interface_or_section_costs_the_times_that_depend_on_it(int block, int[] timed)
    {
        var blocks = Blocks(turnsOrder: false);
        blocks[block][^4] ^= 0x10;

        var rows = new BuiltInRows("pcapng", blocks);

        Assert.Equal(timed, TimedPackets(rows));
        Assert.Equal(2 * PacketsInSection, rows.Select("data", "packets").Count);
    }

    [Fact]
    public void Packets_load_after_a_damaged_section_in_the_other_order()
    {
        var blocks = Blocks(turnsOrder: true);
        blocks[BlocksInSection][8] ^= 0x10;

        var rows = new BuiltInRows("pcapng", blocks);

        Assert.Equal([0, 1, 2, 3, 4, 5], TimedPackets(rows));
        Assert.Equal(2 * PacketsInSection, rows.Select("data", "packets").Count);
    }

    [Theory]
    [MemberData(nameof(Orders))]
    public void No_flipped_bit_of_a_type_or_length_gives_a_wrong_time(bool turnsOrder)
    {
        int[] frameBytes = [0, 1, 3, 4, 7];
        int[] leadingBlocks = [1, 2, BlocksInSection, BlocksInSection + 1];
        var flips =
            from block in leadingBlocks
            from place in frameBytes
            from bit in Enumerable.Range(0, 8)
            select (block, place, bit);

        Assert.All(flips, flip =>
        {
            var blocks = Blocks(turnsOrder);
            blocks[flip.block][flip.place] ^= (byte)(1 << flip.bit);
            Assert.True(TimedPackets(new BuiltInRows("pcapng", blocks)).Count >= PacketsInSection);
        });
    }

    [Theory]
    [MemberData(nameof(Orders))]
    public void Section_that_is_lost_with_its_interfaces_gives_no_wrong_time(bool turnsOrder)
    {
        var blocks = Blocks(turnsOrder);
        foreach (var block in blocks.Slice(BlocksInSection, 3))
        {
            Array.Clear(block);
        }

        Assert.Equal([0, 1, 2, 3, 4, 5], TimedPackets(new BuiltInRows("pcapng", blocks)));
    }

    /// <summary>The numbers of the packets that have a time, which must be the right one.</summary>
    private static List<int> TimedPackets(BuiltInRows rows)
    {
        var timed = rows.Select("data, epoch_ns", "packets").Select(row => row.Split('|')).Where(row => row[1] != "");
        List<int> numbers = [.. timed.Select(row => Convert.ToInt32(row[0], 16))];

        Assert.Equal(numbers.Select(number => $"{PcapngWriter.Now + number}000000000"), timed.Select(row => row[1]));
        return numbers;
    }

    private static List<byte[]> Blocks(bool turnsOrder) =>
        [
            .. Section(new PcapngWriter(), digits: [6, 9], firstPacket: 0),
            .. Section(new PcapngWriter(turnsOrder), digits: [3, 6], firstPacket: PacketsInSection),
        ];

    /// <param name="digits">The time unit of each of the two interfaces, which take turns.</param>
    private static IEnumerable<byte[]> Section(PcapngWriter ng, byte[] digits, int firstPacket)
    {
        byte[] Packet(int number)
        {
            var ticks = (PcapngWriter.Now + number) * (long)Math.Pow(10, digits[number % 2]);
            return ng.Enhanced(number % 2, ticks, [(byte)number]);
        }

        var interfaces = digits.Select(unit => ng.Interface(options: ng.Option(9, unit)));
        return [ng.Section(), .. interfaces, .. Enumerable.Range(firstPacket, PacketsInSection).Select(Packet)];
    }
}
