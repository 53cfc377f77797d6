using System.Text;
using Ingest.Formats.Inputs;
using Ingest.Formats.Inputs.Text;
using static Ingest.Formats.Tests.Inputs.Packing;

namespace Ingest.Formats.Tests.Inputs.Text.Hex;

public sealed class HexLogTests
{
    private static readonly InputOptions Hex = new() { Text = TextForm.Hex };
    private static readonly byte[] Bytes = [0x01, 0x00, 0x64, 0x00, 0x12, 0x30, 0xc8, 0x0a];

    public static TheoryData<string> Prefixes =>
        [
            "12:00:05 ",
            "9:00:05\t",
            "12:00:05.123 ",
            "12:00:05,123 ",
            "12:00:05:123 ",
            "12:00:05: ",
            "12:00:05,",
            "12:00:05 - ",
            "12:00:05.123 -> ",
            "12:00:05 PM ",
            "[12:00:05] ",
            "[12:00:05,123] ",
            "<12:00:05> ",
            "(12:00:05.123)",
            "2026-03-01 12:00:05 ",
            "2026-03-01T12:00:05Z ",
            "2026-03-01T12:00:05.123456+01:00 ",
            "2026-03-01,12:00:05,",
            "[2026-03-01 12:00:05.123] ",
            "2026/03/01 12:00:05 ",
            "01.03.2026 12:00:05 ",
            "3/1/2026 1:00:05 PM ",
            "26-03-01 12:00:05 ",
            "20260301 12:00:05 ",
            "20260301T120005 ",
            "2026-03-01 ",
            "Mar  1 12:00:05 ",
            "Sun Mar  1 12:00:05 2026 ",
            "[Sun Mar 01 12:00:05.123 2026] ",
            "[   12.345678] ",
            "12.345 ",
            "1772366400.123 ",
            "1772366400123 ",
            "(1772366400.123456) ",
            "[1234] ",
            "250 ms: ",
            "+0.010s ",
            "RX: ",
            "RX ",
            "rx:",
            "TX> ",
            "Rx <- ",
            "<< ",
            "> ",
            "[RX] ",
            "RX[4]: ",
            "RX(4): ",
            "Received 4 bytes: ",
            "Packet 12: ",
            "COM3: ",
            "data=",
            "RX len=4 ",
            "12:00:05 RX: ",
            "RX 12:00:05 ",
            "12:00:05.123 [TX] - ",
            "2026-03-01 12:00:05,123 INFO recv: ",
            "I (1234) meter: ",
            "Meter reading: ",
            "\u001b[32m12:00:05\u001b[0m ",
            "2026-03-01 12:00:05,123 - serial - DEBUG - RX: ",
            "DEBUG:root:received ",
            "Mar  1 12:00:05 gw meter[123]: ",
        ];

    [Theory]
    [MemberData(nameof(Prefixes))]
    public void What_comes_before_the_data_is_not_data(string prefix)
    {
        AssertReads($"{prefix}01 00 64 00\r\n{prefix}12 30 C8 0A\r\n");
        AssertReads($"{prefix}01006400\n{prefix}1230c80a");
        AssertReads($"{prefix}01 00 64 00 12 30 c8 0a\n");
    }

    [Theory]
    [InlineData("=~=~=~=~= PuTTY log 2026.03.01 12:00:05 =~=~=~=~=\n01 00 64 00\n=~=~= PuTTY log =~=~=\n12 30 c8 0a\n")]
    [InlineData(
        "Welcome to minicom 2.8\n\nOPTIONS: I18n\nPort /dev/ttyUSB0, 12:00:05\nBaud: 9600\n" + "0100 6400\n1230 c80a\n"
    )]
    [InlineData("COM3 115200 8N1\n/dev/ttyS0: 9600\n01 00 64 00 12 30 c8 0a\n")]
    [InlineData("Serial number: 12345678\n01 00 64 00 12 30 c8 0a\nPort closed\n")]
    [InlineData("12:00:05 Connected\n12:00:06 01 00 64 00\n12:00:07 ERROR: timeout\n12:00:08 12 30 c8 0a\n")]
    [InlineData("12:00:05 RX: 01 00 64\n             00\n12:00:06 TX: 12 30 c8 0a\n")]
    [InlineData("12:00:05\n01 00 64 00\n12:00:06\n12 30 c8 0a\n")]
    [InlineData("01 00 64 00 12:00:05\n12 30 c8 0a 12:00:06\n")]
    [InlineData("12:00:05 01:00:64:00\n12:00:06 12:30:c8:0a\n")]
    [InlineData("# 00 11\n01 00 64 00 # face\n// 22\n12 30 /* 33 */ c8 /* and\n44 */ 0a // 55\n")]
    [InlineData("; a capture\n01 00 64 00 ; first one\n12 30 c8 0a ; face\n")]
    [InlineData("RX: 01 00 64 00 (4 bytes)\nRX: 12 30 c8 0a (4 bytes)\n")]
    [InlineData("RX: 01 00 64 00  |..d.|\nRX: 12 30 c8 0a  |.0..|\n")]
    [InlineData("\u001b[1;31m01\u001b[0m 00 64 00 12 30 c8 0a\u001b[K\n")]
    [InlineData("01 00 64 00\nMeter v1.2 starting again\n12 30 c8 0a\nDone.\n")]
    [InlineData("0000 01 00\n0002 64 00\n0004 12 30\n0006 c8 0a\n")]
    [InlineData("000000 01 00 64 00\n000000 12 30 c8 0a\n")]
    [InlineData("uint8_t data[] = { 0x01U, 0x00U, 0x64u, 0x00u, 0x12, 0x30, 0xc8, 0x0a };\n")]
    [InlineData("byte[] data = { 0x01, 0x00, 0x64, 0x00, 0x12, 0x30, (byte) 0xc8, (byte)0x0a };\n")]
    [InlineData("[01 00 64 00]\n[12][30][c8][0a]\n")]
    [InlineData(
        "static const uint8_t log2[8] = { /* packet 1 */\n0x01, 0x00, 0x64, 0x00, /* ..d. */\n"
            + "0x12, 0x30, 0xc8, 0x0a };\n"
    )]
    [InlineData(
        "#include <stdint.h>\nuint8_t data[] =\n{\n  0x1, 0, 0x64, 0x00,  // 11\n  0x12, 0x30, 0xC8, 0x0A\n};\n"
    )]
    [InlineData("data = bytes([0x01, 0x00, 0x64, 0x00, 0x12, 0x30, 0xc8, 0x0a])\n")]
    [InlineData("[0x01, 0x00, 0x64, 0x00]\n[0x12, 0x30, 0xc8, 0x0a]\n")]
    [InlineData("12:00:05 RX: b'\\x01\\x00d\\x00'\n12:00:06 RX: bytearray(b'\\x120\\xc8\\n')\n")]
    [InlineData("char data[] = \"\\x01\\x00\\x64\\x00\"\n  \"\\x12\\x30\\xc8\\x0a\";\n")]
    public void Banners_comments_and_arrays_give_only_their_data(string text) => AssertReads(text);

    [Theory]
    [InlineData("12:30:05\n")]
    [InlineData("12:30:05\n01:02:03\n")]
    [InlineData("aa:bb:cc:dd\n12:30:05\n")]
    [InlineData("12:30:05 01\nab:cd:ef 02\n")]
    [InlineData("12:30:05:01:02:03\n")]
    [InlineData("aa55 01 02 03\naa55 04 05 06\n")]
    [InlineData("aa55  01 02 03\naa55  04 05 06\n")]
    [InlineData("0000 0001 0002\n0003 0004 0005\n")]
    [InlineData("1000 0a\n1001 0b\n1002 0c\n")]
    [InlineData("10 0a\n20 0b\n30 0c\n")]
    [InlineData("0001 0a\n0002 0b\n0003 0c\n")]
    [InlineData("00000001 0a 0b 0c 0d\n00000002 0a 0b 0c 0d\n")]
    [InlineData("00 01 02 03 04 05 06 07  08 09 0a 0b 0c 0d 0e 0f\n10 11 12 13 14 15 16 17  18 19 1a 1b 1c 1d 1e 1f\n")]
    [InlineData("00\t00\n00\t00\n01\t00\n")]
    [InlineData("00000000  0000\n00000000  0000\n")]
    [InlineData(" 0100 6400\n 0200 c800\n")]
    [InlineData("31 32  12\n")]
    [InlineData("01 ; 02 ; 03\n--- 04 05\n20-26-03-01\n")]
    public void Plain_hex_that_resembles_a_time_or_an_offset_is_all_data(string text) =>
        AssertUnpacksTo(
            Convert.FromHexString([.. text.Where(char.IsAsciiHexDigit)]),
            Encoding.ASCII.GetBytes(text),
            Hex
        );

    [Theory]
    [InlineData("1772366400 01 00\n1772366401 64 00\n", 0, "line 1, column 1: this may be data or a time")]
    [InlineData("20260301 120005 01 00\n20260301 120006 64 00\n", 0, "this may be data or a time")]
    [InlineData("12:00 01 00\n12:01 64 00\n", 0, "this may be data or a time")]
    [InlineData("12:00:05:12 01 00\n12:00:05:13 64 00\n", 0, "this may be data or a time")]
    [InlineData("1000 01 00\n1250 64 00\n1500 12 30\n", 0, "this may be data or a time")]
    [InlineData("100000,0100\n100250,6400\n100500,1230\n", 0, "this may be data or a time")]
    [InlineData("120000 01 00\n120001 64 00\n120002 12 30\n", 0, "this may be data or a time")]
    [InlineData("12-00-05 01 00\n12-00-06 64 00\n", 0, "this may be data or a time")]
    [InlineData("45:10 01 00\n45:11 64 00\n", 0, "this may be data or a time")]
    [InlineData("0000 01 00\n", 0, "may be data or an offset")]
    [InlineData("RX: 01 00\nRX: 64 00 checksum wrong\n", 2, "line 2")]
    [InlineData("RX: 0100\nRX: 64001230 checksum wrong\n", 2, "line 2")]
    [InlineData("0001: 01 00\n0002: 64 00\n", 0, "may be data or an offset")]
    [InlineData("0000 01 00 64 00\n", 0, "may be data or an offset")]
    [InlineData(
        "12:00:05 01 00\n12:00:06 64 0012:00:07 12 30\n",
        2,
        "line 2, column 17: this looks like a piece of a time"
    )]
    [InlineData("12:00:05 01 00\n12:00:06 64 00\n12:00", 4, "line 3")]
    [InlineData("2026-03-01 12:00:05 01 00\n2026", 2, "line 2, column 1")]
    [InlineData("01 00\nMAC: 00 1a 2b 3c\n64 00\n", 2, "line 2, column 1: 'M' is not a hex digit")]
    [InlineData("01 00\ng4 00 12 30\n", 2, "line 2, column 1: 'g'")]
    [InlineData("01 00\n64.00 12 30\n01 02\n", 2, "line 2, column 3: '.'")]
    [InlineData("01; 00\n64; 0g\n", 3, "line 2, column 6: 'g'")]
    [InlineData("01 00\nnonsense\n64 00\n", 2, "line 2, column 1: 'n'")]
    [InlineData("RX: 01 00\nRX: 64 00 oops\n", 2, "line 2, column 11")]
    [InlineData("[10, 20, 30]\n", 0, "line 1, column 2: an item of an array must be one byte in hex")]
    [InlineData("uint16_t words[] = {\n0x0100, 0x6400 };\n", 0, "line 2, column 1: an item of an array")]
    [InlineData("char data[] = { 0x01, 0x00,\n", 2, "in the middle of an array")]
    [InlineData("Logs of the north site.\n", 0, "no line has any data")]
    public void What_may_or_may_not_be_data_is_refused_with_its_place(string text, int goodBytes, string expected)
    {
        var (content, problem) = Unpack(Encoding.ASCII.GetBytes(text), Hex);

        Assert.Contains(expected, problem?.Message);
        Assert.Equal(Bytes[..goodBytes], content);
    }

    [Fact]
    public void Line_may_be_longer_than_what_is_held_of_it()
    {
        var bytes = new byte[TextLines.MaxLineCharacters];
        new Random(1).NextBytes(bytes);

        AssertUnpacksTo(bytes, Encoding.ASCII.GetBytes($"RX: {Convert.ToHexString(bytes)}\n"), Hex);
    }

    private static void AssertReads(string text) => AssertUnpacksTo(Bytes, Encoding.UTF8.GetBytes(text), Hex);
}
