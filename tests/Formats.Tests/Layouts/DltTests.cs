using Ingest.TestSupport.Writers;
using static Ingest.TestSupport.Writers.DltWriter;

namespace Ingest.Formats.Tests.Layouts;

public sealed class DltTests
{
    private const string Arguments = "messages_arguments";

    public static TheoryData<bool> Orders => [false, true];

    [Theory]
    [MemberData(nameof(Orders))]
    public void Headers_become_columns(bool isBigEndian)
    {
        var dlt = new DltWriter(isBigEndian);
        var rows = Load(
            dlt.Verbose(dlt.Text("fix")),
            dlt.Bare([.. dlt.Number(301, 4), 0xab]),
            dlt.Message(info: 0x26, 0, [.. dlt.Number(0x13, 4), 1, 0xcd]),
            dlt.Message(info: 0x23, 0, []),
            dlt.Bare([1, 2])
        );

        Assert.Equal(
            ["2026-01-01 00:00:00|0|ECU1|4242|12.3456|NAV|GPS", "2026-01-01 00:00:01.25|1|LOG||||"],
            rows.Select("logged_at, counter, ecu_id, session_id, uptime, application_id, context_id", "messages")[..2]
        );
        Assert.Equal(
            [
                "log|warn||true|||||fix",
                "|||false|301|||ab|",
                "control||response|false|19|get_software_version|not_supported|01cd|",
                "app_trace||function_in|true|||||",
                "|||false||||0102|",
            ],
            rows.Select("message_type, level, subtype, is_verbose, message_id, service, status, data, text", "messages")
        );
    }

    [Theory]
    [MemberData(nameof(Orders))]
    public void Arguments_give_a_text_and_typed_values(bool isBigEndian)
    {
        var dlt = new DltWriter(isBigEndian);
        var rows = Load(
            dlt.Verbose(
                dlt.Scalar(Bool, 1, 1),
                dlt.Scalar(Signed, -300, 2),
                dlt.Scalar(Unsigned, ulong.MaxValue, 8),
                dlt.Scalar(Signed, Int128.MinValue, 16),
                dlt.Scalar(Unsigned, -1, 16),
                dlt.Scalar(Unsigned | Hex, 0xbeef, 4),
                dlt.Scalar(Unsigned | Binary, 0xc2, 1),
                dlt.Scalar(Float, 0xc100, 2),
                dlt.Scalar(Float, BitConverter.SingleToInt32Bits(0.25f), 4),
                dlt.Scalar(Float, BitConverter.DoubleToInt64Bits(1234567.5), 8),
                dlt.Text("größe"),
                dlt.Counted(DltWriter.String, [.. "caf"u8, 0xe9, 0, 0xff]),
                dlt.Counted(Raw, [0x48, 0x00]),
                dlt.Counted(TraceInfo, [.. "main.c\0"u8])
            )
        );

        Assert.Equal(
            [
                "bool|true|||||1",
                "signed||-300||||-300",
                $"unsigned||{ulong.MaxValue}||||{ulong.MaxValue}",
                $"signed||{Int128.MinValue}||||{Int128.MinValue}",
                $"unsigned||{UInt128.MaxValue}||||{UInt128.MaxValue}",
                "unsigned||48879||||0x0000beef",
                "unsigned||194||||0b1100 0010",
                "float|||-2.5|||-2.5",
                "float|||0.25|||0.25",
                "float|||1234567.5|||1.23457e+06",
                "string||||größe||größe",
                @"string||||caf\xe9||caf\xe9",
                "raw|||||4800|48'00",
                "trace_info||||main.c||main.c",
            ],
            rows.Select("kind, bool_value, integer_value, float_value, string_value, bytes_value, text", Arguments)
        );
        Assert.Equal([string.Join(' ', rows.Select("text", Arguments))], rows.Select("text", "messages"));
    }

    [Theory]
    [MemberData(nameof(Orders))]
    public void Variables_keep_their_names_and_units(bool isBigEndian)
    {
        var dlt = new DltWriter(isBigEndian);
        byte[] quarterLess40 = [.. dlt.Number(BitConverter.SingleToInt32Bits(0.25f), 4), .. dlt.Number(-40, 4)];
        var rows = Load(
            dlt.Verbose(
                dlt.Argument(Unsigned | Named | 2, [6, 5], [.. "speed\0km/h\0"u8, .. dlt.Number(88, 2)]),
                dlt.Argument(Bool | Named | 1, [3], [.. "on\0"u8, 0]),
                dlt.Argument(DltWriter.String | Named, [3, 5], [.. "gear\0D1\0"u8]),
                dlt.Argument(Unsigned | Named | FixedPoint | 1, [4, 2], [.. "oil\0C\0"u8, .. quarterLess40, 250])
            )
        );

        Assert.Equal(
            ["speed|km/h|88|", "on|||", "gear|||", "oil|C|250|22.5"],
            rows.Select("name, unit, integer_value, float_value", Arguments)
        );
        Assert.Equal(["88 0 D1 250"], rows.Select("text", "messages"));
    }

    [Theory]
    [MemberData(nameof(Orders))]
    public void Arrays_are_one_row_and_structs_are_followed_by_their_members(bool isBigEndian)
    {
        var dlt = new DltWriter(isBigEndian);
        byte[] items = [.. Enumerable.Range(-1, 6).SelectMany(item => dlt.Number(item, 2))];
        var rows = Load(
            dlt.Verbose(
                dlt.Argument(Signed | DltWriter.Array | Named | 2, [2, 2, 3, 2, 2], [.. "m\0V\0"u8, .. items]),
                dlt.Argument(Struct | Named, [2, 3], [.. "at\0"u8, .. dlt.Scalar(Signed, 7, 1), .. dlt.Text("x")])
            )
        );

        Assert.Equal(
            ["signed|m|{2,3}||{-1,0,1,2,3,4}", "struct|at||2|struct(2)", "signed||||7", "string||||x"],
            rows.Select("kind, name, dimensions, member_count, text", Arguments)
        );
    }

    [Theory]
    [InlineData("0102", "0102")]
    [InlineData("00000000 0102", "0102")]
    [InlineData("40000000 0102", "0102")]
    [InlineData("43000000 0102", "0102")]
    [InlineData("00020000 ff00 4142", "4142")]
    [InlineData("41010000 0400 01", "01")]
    public void Malformed_argument_is_kept_as_bytes_after_the_good_ones(string argument, string undecoded)
    {
        var dlt = new DltWriter();
        var rows = Load(dlt.Verbose(dlt.Text("good"), Loaded.Hex(argument)));

        Assert.Equal(["good"], rows.Select("text", "messages"));
        Assert.Equal(["string|", $"|{undecoded}"], rows.Select("kind, undecoded", Arguments));
    }

    [Fact]
    public void No_payload_makes_its_message_a_reject()
    {
        var random = new Random(1);
        var dlt = new DltWriter();
        int[] types = [Bool, Signed, Unsigned, Float, DltWriter.String, Raw, TraceInfo, Struct];

        byte[] Argument()
        {
            var modifiers = random.Next() & (DltWriter.Array | Named | FixedPoint | Binary | 7);
            int[] lengths = [.. Enumerable.Range(0, random.Next(5)).Select(_ => random.Next(4))];
            var content = new byte[random.Next(40)];
            random.NextBytes(content);
            return dlt.Argument(types[random.Next(types.Length)] | modifiers, lengths, content);
        }

        var rows = Load([.. Enumerable.Range(0, 2000).Select(_ => dlt.Verbose(Argument()))]);

        Assert.Equal(2000, rows.Select("counter", "messages").Count);
    }

    [Theory]
    [InlineData(0, 0x01)]
    [InlineData(19, 0x04)]
    [InlineData(19, 0x40)]
    [InlineData(18, 0x01)]
    public void Damage_costs_one_message_where_payloads_hold_the_sync_bytes(int place, byte bit)
    {
        var dlt = new DltWriter();
        byte[] Quoting(int _) => dlt.Verbose(dlt.Counted(Raw, [.. "DLT\u0001 is how it starts, DLT\u0001"u8]));
        var messages = Enumerable.Range(0, 12).Select(Quoting).ToArray();
        messages[2][place] ^= bit;

        var rows = new BuiltInRows("dlt", messages);

        var others = Enumerable.Range(0, 12).Where(counter => counter != 2).Select(counter => $"{counter}");
        Assert.Equal(others, rows.Select("counter", "messages").Where(counter => counter != "2"));
        Assert.Single(rows.Rejects);
    }

    private static BuiltInRows Load(params byte[][] messages)
    {
        var rows = new BuiltInRows("dlt", messages);
        Assert.Empty(rows.Rejects);
        return rows;
    }
}
