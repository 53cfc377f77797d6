using Ingest.Formats.Layouts;
using Ingest.Parsers.Planning;
using Ingest.Sinks.Rows;
using Ingest.Tests.EndToEnd.Storage;
using Ingest.TestSupport.Kaitai;

namespace Ingest.Tests.Commands.Layouts;

/// <summary>Small inputs made from each format's specification, with the oddities that real files have.</summary>
public sealed class BuiltInLayoutTests
{
    public static TheoryData<string> Names => [.. BuiltInLayouts.Names];

    [Fact]
    public void Kaitais_compiler_takes_them_all_and_would_refuse_a_wrong_one()
    {
        using var folder = new TempFolder();
        string[] paths = [.. BuiltInLayouts.AllNames.Select(name => Repository.PathOf($"layouts/{name}.ksy"))];
        var wrong = folder.Write("wrong.ksy", "meta: {id: wrong}\nseq:\n  - {id: value, type: u1, as: bool}\n");

        var refusals = Assert.Throws<InvalidDataException>(() => KaitaiCompiler.Check([.. paths, wrong])).Message;

        Assert.StartsWith(wrong, refusals);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public async Task Each_is_listed_printed_and_compiled(string name)
    {
        var printed = (await CommandRunner.RunOnceAsync("layouts", name)).Expect(0).Out;
        var layout = LayoutLoader.Parse(printed);

        Assert.Equal(await File.ReadAllTextAsync(Repository.PathOf($"layouts/{name}.ksy")), printed);
        Assert.Contains((await CommandRunner.RunOnceAsync("layouts")).Expect(0).Lines, line =>
            line.StartsWith(name) && line.EndsWith(layout.Title!)
        );
        Assert.Empty(layout.Warnings);
        Assert.Null(TablePlan.Create(layout, new ReadOptions()).InterpreterReason);
    }

    [Fact]
    public async Task Unknown_name_gets_a_suggestion() =>
        Assert.Contains("'pcap'", (await CommandRunner.RunOnceAsync("layouts", "pcab")).Expect(2).Error);

    [Fact]
    public Task Ubx_keeps_polls_and_unknown_versions_and_rejects_what_lies_between()
    {
        // 2024-02-29 12:30:45 less a millisecond, at 51.5 north and 0.1275 west.
        var pvt = Hex("00000000 e807 02 1d 0c 1e 2d 07 00000000 c0bdf0ff 03 81 00 0c 888becff c046b21e");
        return CheckAsync(
            "ubx",
            [
                .. "$GPTXT,01*00\r\n"u8,
                .. Ubx(1, 7, Padded(pvt, 92)),
                .. Ubx(1, 7, Padded(pvt, 84)),
                .. Ubx(1, 7, []),
                .. Ubx(1, 7, Padded(pvt, 100)),
                .. Ubx(1, 0x35, Hex("00000000 01 01 0000 02 0b 2a 2d 0e01 f1ff 00000000")),
                .. Ubx(0x77, 1, [0xb5, 0x62, 0]),
            ],
            (
                "measured_at, lat, lon, fix_type, carr_soln, mag_dec FROM ubx.nav_pvt ORDER BY _offset",
                [
                    "2024-02-29 12:30:44.999+00|51.5000000|-0.1275000|fix_3d|2|0.00",
                    "2024-02-29 12:30:44.999+00|51.5000000|-0.1275000|fix_3d|2|",
                ]
            ),
            ("message_class, length(payload) FROM ubx.frames ORDER BY _offset", ["1|0", "1|100", "119|3"]),
            ("gnss_id, sv_id, cno, azim, pr_res FROM ubx.nav_sat_satellites", ["galileo|11|42|270|-1.5"]),
            ("start_offset, byte_count FROM ingest.rejects", ["0|14"])
        );
    }

    [Fact]
    public Task Pcap_finds_addresses_as_far_as_each_packet_reaches()
    {
        var udp = Hex(
            "ffffffffffff 020000000001 8100 0005 0800 4500001c 0000 0000 40 11 0000 0a000001 "
                + "0a000002 d431 0035 0008 0000"
        );
        var tcp = Hex(
            "ffffffffffff 020000000001 86dd 60000000 0014 06 ff 20010db8000000000000000000000001 "
                + "ff020000000000000000000000000002 0016 c000"
        );
        byte[] Packet(byte[] data) =>
            [.. Hex("00000001 3b9ac9ff 000000"), (byte)data.Length, .. Hex("000005dc"), .. data];

        // The header promises at most 16 bytes a packet, and the writer did not keep to that.
        return CheckAsync(
            "pcap",
            [
                .. Hex("a1b23c4d 0002 0004 0000000000000000 00000010 00000001"),
                .. Packet(udp),
                .. Packet(tcp),
                .. Packet(udp[..39]),
                .. Packet(udp[..20]),
                .. Packet([]),
            ],
            (
                "ether_type, ip_source, ip_destination, ip_source_port, ip_destination_port, "
                    + "length(data) FROM pcap.packets ORDER BY _offset",
                [
                    "2048|10.0.0.1|10.0.0.2|54321|53|46",
                    "34525|2001:db8::1|ff02::2|22|49152|58",
                    "2048|10.0.0.1|10.0.0.2|||39",
                    "2048|||||20",
                    "|||||0",
                ]
            ),
            ("DISTINCT captured_at, epoch_ns FROM pcap.packets", ["1970-01-01 00:00:01.999999+00|1999999999"])
        );
    }

    [Fact]
    public async Task Pcap_with_no_packet_can_be_inspected()
    {
        using var folder = new TempFolder();
        var path = folder.Write("empty.pcap", Hex("a1b2c3d4 0002 0004 0000000000000000 0000ffff 00000071"));

        Assert.Contains("113", (await CommandRunner.RunOnceAsync("inspect", path, "--layout", "pcap")).Expect(0).Out);
    }

    [Fact]
    public Task Utmp_takes_junk_after_text_and_both_kinds_of_address()
    {
        byte[] Entry(byte[] user, string address) =>
            [
                .. Hex("0700 0000 39300000"),
                .. Padded("pts/0\0old"u8, 32),
                .. "ts/0"u8,
                .. Padded(user, 32 + 256 + 8),
                .. Hex("00000080 40e20100"),
                .. Padded(Hex(address), 36),
            ];

        return CheckAsync(
            "utmp",
            [.. Entry([.. "zoë\0"u8, 0xff], "c0a80001"), .. Entry([0x7a, 0xeb], "20010db8000000000000000000000001")],
            (
                "kind, pid, line, id, user_name, remote_address, logged_at FROM utmp.entries ORDER BY _offset",
                [
                    "user_process|12345|pts/0|ts/0|zoë|192.168.0.1|2038-01-19 03:14:08.123456+00",
                    "user_process|12345|pts/0|ts/0||2001:db8::1|2038-01-19 03:14:08.123456+00",
                ]
            )
        );
    }

    [Theory]
    [InlineData(false, 4)]
    [InlineData(false, 8)]
    [InlineData(true, 4)]
    [InlineData(true, 8)]
    public void Utmp_tells_its_size_and_byte_order_from_the_first_record(bool isBigEndian, int wordBytes)
    {
        byte[] Number(long value, int bytes) =>
            [
                .. Enumerable
                    .Range(0, bytes)
                    .Select(index => (byte)(value >> (8 * (isBigEndian ? bytes - 1 - index : index)))),
            ];
        byte[] Entry((int Type, int Pid, int Session, int Seconds, int Micros) entry) =>
            Padded(
                [
                    .. Number(entry.Type, 2),
                    0,
                    0,
                    .. Number(entry.Pid, 4),
                    .. new byte[328],
                    .. new[] { entry.Session, entry.Seconds, entry.Micros }.SelectMany(word => Number(word, wordBytes)),
                    10,
                    0,
                    0,
                    1,
                ],
                wordBytes == 4 ? 384 : 400
            );
        var plan = TablePlan.Create(LayoutLoader.Load("utmp"), new ReadOptions());
        string[] wanted = ["type", "pid", "session", "tv_sec", "tv_usec"];

        // A login, an empty slot, and the boot of a machine whose clock starts in 1970.
        Assert.All([(7, 4242, 4242, 1_700_000_000, 0), (0, 19, 0, 1_700_000_000, 0), (2, 0, 0, 4, 123_456)], first =>
        {
            var rows = CopyRows.Read(
                plan.Tables.Single(),
                new DecodedInput(plan, [.. Entry(first), .. Entry((8, 1, 2, 3, 4))]).Rows
            );

            Assert.Equal(
                [first.ToString(), "(8, 1, 2, 3, 4)"],
                rows.Select(row => $"({string.Join(", ", wanted.Select(name => row[name]))})")
            );
        });
    }

    [Fact]
    public void Itch50_reads_every_message_to_its_last_byte_whether_or_not_its_length_is_filled_in()
    {
        var plan = TablePlan.Create(LayoutLoader.Load("itch50"), new ReadOptions());
        var lengths = "S12 R39 H25 Y20 L26 V35 W12 K28 J35 h21 A36 F40 E31 C36 X23 D19 U35 P44 Q40 B19 I50 N20 O48"
            .Split(' ')
            .ToDictionary(entry => entry[0], entry => int.Parse(entry[1..]));
        DecodedInput Decode(int change, bool isFilledIn) =>
            new(
                plan,
                [
                    .. lengths.SelectMany(message =>
                        (byte[])
                            [
                                0,
                                (byte)(isFilledIn ? message.Value + change : 0),
                                .. Padded([(byte)message.Key], message.Value + change),
                            ]
                    ),
                ]
            );

        var whole = Decode(0, isFilledIn: true);

        Assert.Equal(lengths.Count, whole.Rows.Tables.Count(table => table.Count == 1));
        whole.RequireSameAs(Decode(0, isFilledIn: false), "files with and without lengths");
        Assert.Equal(0, Decode(-1, isFilledIn: true).Counts.Records);
    }

    [Fact]
    public Task Itch50_has_exact_prices_and_keeps_an_unknown_type() =>
        CheckAsync(
            "itch50",
            [
                .. Hex("0024 41 0007 0000 1f1aced9f000 000000000000002a 42 00000064"),
                .. "AAPL    "u8,
                .. Hex("001ccfdc"),
                .. Hex("000c 7a 0007 0000 000000000001 ee"),
            ],
            (
                "timestamp_ns, order_reference, side, shares, stock || '.', price FROM itch50.add_order",
                ["34200000000000|42|B|100|AAPL.|188.8220"]
            ),
            ("message_type, body FROM itch50.messages", [@"z|\xee"])
        );

    [Fact]
    public Task Jt808_reads_both_headers_and_leaves_split_and_encrypted_bodies_whole()
    {
        // South and west, with an odometer and then an item that overruns the body.
        const string Location = "00000000 0000000e 00ba7f0e 07e4f11c 0028 003c 007d 180715101010 010400000064 e109aa";
        return CheckAsync(
            "jt808",
            [
                .. Jt808($"0200 0025 012345678900 007e {Location}"),
                .. Jt808($"0200 4025 01 00000000012345678900 0002 {Location}"),
                .. Jt808($"0200 0425 012345678900 0003 {Location}"),
                .. Jt808($"0200 2025 012345678900 0004 0002 0001 {Location}"),
                .. Jt808("0200 0001 012345678900 0005 00"),
                .. Jt808($"0704 002b 012345678900 0006 0002 01 0025 {Location} 00"),
            ],
            (
                "phone, serial_number, latitude, longitude, speed, direction, "
                    + "located_at FROM jt808.location_report ORDER BY _offset",
                [
                    "012345678900|126|-12.222222|-132.444444|6.0|125|2018-07-15 02:10:10+00",
                    "00000000012345678900|2|-12.222222|-132.444444|6.0|125|2018-07-15 02:10:10+00",
                ]
            ),
            ("DISTINCT id, number FROM jt808.location_report_extras ORDER BY id", ["1|100", "225|170"]),
            ("encryption, part_number, length(body) FROM jt808.messages ORDER BY _offset", ["1||37", "0|1|37", "0||1"]),
            ("latitude, remainder FROM jt808.location_batch_items ORDER BY _index", ["-12.222222|", @"|\x00"])
        );
    }

    [Fact]
    public Task Netflow5_dates_a_flow_that_began_before_the_uptime_wrapped() =>
        CheckAsync(
            "netflow5",
            Hex(
                "0005 0001 000003e8 6553f100 1dcd6500 00000009 0000 4064"
                    + "0a000001 0a000002 00000000 0001 0002 00000003 000000b4 fffffc18 000003e8 d431 01bb 00 12 "
                    + "06 00 0000 fde8 18 10 0000"
            ),
            (
                "exported_at, sampling_mode, sampling_interval FROM netflow5.datagrams",
                ["2023-11-14 22:13:20.5+00|1|100"]
            ),
            (
                "source_address, destination_port, destination_as, started_at, ended_at FROM netflow5.datagrams_flows",
                ["10.0.0.1|443|65000|2023-11-14 22:13:18.5+00|2023-11-14 22:13:20.5+00"]
            )
        );

    private static async Task CheckAsync(string layout, byte[] input, params (string Select, string[] Rows)[] answers)
    {
        await using var database = await TestDatabase.CreateAsync();
        await using var ingest = new CommandRunner(database.Url) { Input = input };

        (await ingest.RunAsync("load", "-", "--layout", layout)).Expect(
            answers.Any(answer => answer.Select.Contains("ingest.rejects")) ? 1 : 0
        );

        await Assert.AllAsync(answers, async answer =>
            Assert.Equal(answer.Rows, await database.RowsAsync($"SELECT {answer.Select}"))
        );

        // The manual's example must still fit the tables. That of pcap is written for pcapng, which has its columns.
        var page = await File.ReadAllTextAsync(Repository.PathOf("docs/formats/built-in-layouts.md"));
        await database.ExecuteAsync(
            layout == "pcap"
                ? DocumentedSql.In("formats/pcap.md")[0].Replace("pcapng.", "pcap.")
                : page.Split($"## {layout}\n")[1].Split("```sql")[1].Split("```")[0]
        );
    }

    private static byte[] Hex(string text) => Convert.FromHexString(text.Replace(" ", ""));

    private static byte[] Padded(ReadOnlySpan<byte> bytes, int length) =>
        [.. bytes, .. new byte[length - bytes.Length]];

    private static byte[] Ubx(byte messageClass, byte id, byte[] payload)
    {
        byte[] covered = [messageClass, id, (byte)payload.Length, 0, .. payload];
        return
        [
            0xb5,
            0x62,
            .. covered,
            (byte)covered.Sum(value => value),
            (byte)covered.Select((value, index) => value * (covered.Length - index)).Sum(),
        ];
    }

    private static byte[] Jt808(string hex)
    {
        byte[] message = [.. Hex(hex), Hex(hex).Aggregate((left, right) => (byte)(left ^ right))];
        return
        [
            0x7e,
            .. message.SelectMany(value => value is 0x7d or 0x7e ? [0x7d, (byte)(value - 0x7c)] : new[] { value }),
            0x7e,
        ];
    }
}
