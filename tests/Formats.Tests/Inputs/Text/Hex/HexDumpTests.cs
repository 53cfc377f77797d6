using System.Buffers.Binary;
using System.Text;
using Ingest.Formats.Inputs;
using Ingest.TestSupport.Workloads;
using static Ingest.Formats.Tests.Inputs.Packing;

namespace Ingest.Formats.Tests.Inputs.Text.Hex;

public sealed class HexDumpTests
{
    private static readonly InputOptions Hex = new() { Text = TextForm.Hex };

    /// <summary>Text that looks like hex or like a comment, lines that repeat, every byte, and an odd length.</summary>
    private static readonly byte[] Awkward =
    [
        .. "abcdef0123456789"u8,
        .. "00 11 22 33 44 5"u8,
        .. "|# a;b// <c> ?.."u8,
        .. new byte[80],
        .. Enumerable.Range(0, 256).Select(value => (byte)value),
        .. Enumerable.Repeat((byte)' ', 48),
        .. "cafe 12"u8,
    ];

    public static TheoryData<string> Tools =>
        [
            "xxd",
            "xxd -u",
            "xxd -g1",
            "xxd -g0",
            "xxd -g3",
            "xxd -g4",
            "xxd -c8",
            "xxd -c32",
            "xxd -c10",
            "xxd -c256",
            "xxd -a",
            "xxd -e",
            "xxd -e -g2",
            "xxd -e -g8",
            "xxd -p",
            "xxd -i",
            "xxd -i in",
            "xxd -o 4096",
            "xxd | cut -c1-49",
            "hexdump -C",
            "hexdump -Cv",
            "hexdump",
            "hexdump -v",
            "hexdump -x",
            "od -tx1",
            "od -tx1z",
            "od -Ax -tx1",
            "od -Ax -tx1z",
            "od -Ad -tx1",
            "od -An -v -tx1",
            "od -An -v -tx1z",
            "od -tx2",
            "od -Ax -tx2z",
            "od -Ad -tx4",
            "od -Ax -tx1 -w32",
            "xxd | sed 's/$/\\r/' | iconv -t utf-16",
            "hexdump -C | sed 's/^/12:00:05.123 /'",
            "xxd | gzip",
        ];

    [Theory]
    [MemberData(nameof(Tools))]
    public void Dump_gives_the_bytes_that_it_was_made_from(string command)
    {
        byte[][] logs = [Awkward, Awkward[..32], Awkward[..19], Awkward[..6], Workload.Fixed.Generate(700).Bytes];
        foreach (var bytes in logs)
        {
            AssertUnpacksTo(bytes, Filter(command, bytes), Hex);
        }
    }

    [Theory]
    [InlineData("xxd")]
    [InlineData("hexdump -C")]
    [InlineData("hexdump")]
    [InlineData("od -Ax -tx1z")]
    [InlineData("xxd -i in")]
    [InlineData("xxd -p -c4 | sed 's/../& /g; s/^/2026-03-01 12:00:05 RX: /'")]
    public void Growing_text_never_gives_a_byte_that_it_takes_back(string command)
    {
        var bytes = Awkward[..135];
        var text = Filter(command, bytes);
        var options = Hex with { IsGrowing = true, TakesAnyContent = true };

        for (var length = 0; length <= text.Length; length++)
        {
            var (content, problem) = Unpack(text.AsSpan(0, length), options);

            Assert.True(bytes.AsSpan().StartsWith(content), $"after {length} characters");
            Assert.True(problem is null or { IsCut: true }, $"after {length} characters: {problem}");
        }
    }

    [Theory]
    [InlineData("-X")]
    [InlineData("-xx")]
    [InlineData("-XX -v -e")]
    public void Tcpdump_gives_each_packet_as_a_message(string flags)
    {
        // A capture of raw IP, so that no link header is left out.
        byte[][] packets =
        [
            [0x45, .. Awkward[..40]],
            [0x45, .. Awkward[..4]],
            [0x45, .. Awkward[200..300]],
        ];
        List<byte> capture = [.. Convert.FromHexString("d4c3b2a1020004000000000000000000ffff000065000000")];
        foreach (var packet in packets)
        {
            var header = new byte[16];
            BinaryPrimitives.WriteInt32LittleEndian(header.AsSpan(8), packet.Length);
            BinaryPrimitives.WriteInt32LittleEndian(header.AsSpan(12), packet.Length);
            capture.AddRange([.. header, .. packet]);
        }

        var text = Filter($"tcpdump -n -r - {flags}", [.. capture]);

        Assert.Equal(packets.Select(Convert.ToHexString), LineMessageTests.MessagesOf(text, TextForm.HexLines));
    }

    [Theory]
    [InlineData("0000   61 62 00 01 02 03 04 05 06 07 08 09 0a 0b 0c 0d\n0010   31 32\n")]
    [InlineData(
        "Frame 1: 18 bytes on wire\nEthernet II, Src: 00:1a:2b:3c:4d:5e\n\n"
            + "0000  61 62 00 01 02 03 04 05  06 07 08 09 0a 0b 0c 0d   ab...... ........\n"
            + "0010  31 32                                              12\n"
    )]
    [InlineData(
        "0000\t61 62 00 01 02 03 04 05  06 07 08 09 0a 0b 0c 0d   ab..............\r\n"
            + "0010\t31 32                                              12\r\n"
    )]
    [InlineData(
        "\n   Label: C:\\logs\\day.bin\n\n"
            + "          Offset Bytes                                           Ascii\n"
            + "                 00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F\n"
            + "          ------ ----------------------------------------------- -----\n"
            + "0000000000000000 61 62 00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D ab "
            + "\ufffd\ufffd\ufffd\ufffd\ufffd\ufffd\n"
            + "0000000000000010 31 32                                           12\n"
    )]
    [InlineData(
        "Offset(h) 00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F\n"
            + "00000000h: 61 62 00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D ; ab..............\n"
            + "00000010h: 31 32                                           ; 12\n"
    )]
    [InlineData(
        "Frame 1: 18 bytes on wire\n    0100 .... = Version: 4\n    0101 0000 0001 = Flags: 0x501\n"
            + "    Text: 01 02 03 04\n\n"
            + "0000  61 62 00 01 02 03 04 05 06 07 08 09 0a 0b 0c 0d   ab..............\n"
            + "0010  31 32                                             12\n"
    )]
    [InlineData(
        "Frame (10 bytes):\n0000  61 62 00 01 02 03 04 05 06 07   ab........\n"
            + "Reassembled TCP (4 bytes):\n0000  04 05 06 07                     ....\n"
            + "Uncompressed entity body (2 bytes):\n0000  06 07                           ..\n\n"
            + "0000  08 09 0a 0b 0c 0d 31 32         ......12\n"
    )]
    [InlineData("00: 61 62 00 01 02 03 04 05\n08: 06 07 08 09 0a 0b 0c 0d\n10: 31 32\n")]
    [InlineData("000000 61 62 00 01 02 03 04 05 06 07 08 09 0a 0b 0c 0d\n000010 31 32\n")]
    [InlineData("0000  61 62 00 01 02 03 04 05 06 07\n\n0000  08 09 0a 0b 0c 0d 31 32\n")]
    public void Dumps_of_other_programs_read_too(string text) =>
        AssertUnpacksTo(
            Convert.FromHexString("6162000102030405060708090a0b0c0d3132"),
            Encoding.UTF8.GetBytes(text),
            Hex
        );

    [Theory]
    [InlineData("xxd | sed 6d", 80, "line 6, column 1: this offset does not follow")]
    [InlineData("xxd | sed 6p", 96, "line 7, column 1: this offset does not follow")]
    [InlineData("xxd | sed '6s/ 0000/ 0g00/'", 80, "line 6, column 11")]
    [InlineData("xxd | sed '6s/^0/g/'", 80, "line 6, column 1")]
    [InlineData("hexdump -C | head -5", 64, "the lines that '*' stands for")]
    [InlineData("od -An -tx1", 64, "make the dump with -v")]
    [InlineData("od -An -v -tx2", 0, "either order")]
    [InlineData("od", 0, "octal")]
    [InlineData("od -Ax", 0, "octal")]
    [InlineData("od -An", 0, "octal")]
    [InlineData("od -b", 0, "octal")]
    [InlineData("od -tu1", 0, "decimal")]
    [InlineData("xxd -b", 0, "in bits")]
    [InlineData("xxd -g1 | cut -c5-8,10-57 | sed -n '1p;3p'", 0, "may be data or an offset")]
    public void What_cannot_be_trusted_is_refused_with_its_place(string command, int goodBytes, string expected)
    {
        var (content, problem) = Unpack(Filter(command, Awkward), Hex);

        Assert.Contains(expected, problem?.Message);
        Assert.Equal(Awkward[..goodBytes], content);
    }

    [Theory]
    [InlineData("xxd")]
    [InlineData("hexdump -C")]
    [InlineData("hexdump")]
    [InlineData("od -Ax -tx1z")]
    [InlineData("xxd -i")]
    [InlineData("xxd -p -c8 | sed 's/../& /g; s/^/12:00:05 RX: /'")]
    public void Wrong_character_is_reported_or_changes_nothing(string command)
    {
        var bytes = Awkward[168..208];
        var text = Filter(command, bytes);

        for (var index = 0; index < text.Length; index++)
        {
            foreach (var wrong in "g?[\"."u8)
            {
                byte[] damaged = [.. text[..index], wrong, .. text[(index + 1)..]];
                var (content, problem) = Unpack(damaged, Hex with { TakesAnyContent = true });

                Assert.True(problem is not null || content.SequenceEqual(bytes), Encoding.ASCII.GetString(damaged));
            }
        }
    }

    [Fact]
    public void Words_whose_order_nothing_shows_are_refused()
    {
        var (content, problem) = Unpack(Filter("xxd -e", [1, 0, 0, 0, 2, 0, 0, 0]), Hex);

        Assert.Empty(content);
        Assert.Contains("xxd -g1", problem?.Message);
    }

    [Fact]
    public void Repeated_lines_have_a_ceiling()
    {
        const string Line = "00000000  01 02 03 04 05 06 07 08  01 02 03 04 05 06 07 08  |................|\n*\n";

        Assert.Equal(0x300000, Unpack(Encoding.ASCII.GetBytes(Line + "00300000\n"), Hex).Content.Length);
        Assert.Contains("more than 1 GiB", Unpack(Encoding.ASCII.GetBytes(Line + "ffffff00\n"), Hex).Problem?.Message);
    }
}
