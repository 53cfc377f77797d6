using Ingest.Formats.Layouts;
using Ingest.Parsers.Planning;
using Ingest.Sinks.Rows;

namespace Ingest.Sinks.Tests.Rows;

/// <summary>
/// One field's bytes go through both decoders and binary COPY, and PostgreSQL says what it was given.
/// </summary>
public sealed class StoredValueTests(StoredValueTests.SharedDatabase shared)
    : IClassFixture<StoredValueTests.SharedDatabase>
{
    private const string Rest = "size-eos: true";
    private const string Text = "type: str, size-eos: true, encoding: UTF-8";

    [Theory]
    [InlineData("type: u1", "ff", "smallint 255")]
    [InlineData("type: s2", "8000", "smallint -32768")]
    [InlineData("type: u2", "ffff", "integer 65535")]
    [InlineData("type: u4", "ffffffff", "bigint 4294967295")]
    [InlineData("type: s8", "8000000000000000", "bigint -9223372036854775808")]
    [InlineData("type: u8", "ffffffffffffffff", "numeric(20,0) 18446744073709551615")]
    [InlineData("type: u8", "0000000000000000", "numeric(20,0) 0")]
    [InlineData("type: f4", "3fc00000", "real 1.5")]
    [InlineData("type: f8", "fff0000000000000", "double precision -Infinity")]
    [InlineData("type: b1", "80", "boolean t")]
    [InlineData("type: u2, enum: colour", "0001", "text red")]
    [InlineData("type: u2, enum: colour", "1000", "text blue")]
    [InlineData("type: s2, enum: colour", "ffff", "text -1")]
    [InlineData("type: s2, -labels: {-1: 'N/A', 300: 'N/A'}", "ffff", "text N/A")]
    [InlineData("type: u8, -labels: {0xffffffffffffffff: On}", "ffffffffffffffff", "text On")]
    [InlineData("type: u1, -labels: {0: Off, 2: On}", "01", "text ")]
    [InlineData(Rest, "00ff", @"bytea \x00ff")]
    [InlineData("type: str, size: 6, encoding: UTF-16LE", "410000010000", "text AĀ")]
    [InlineData("type: str, size: 4, encoding: UTF-16LE", "41000000", "text A")]
    [InlineData($"{Rest}, -as: mutf8", "41eda0bdedb880c080", "text A😀")]
    public Task Plain_values_take_the_smallest_type_that_holds_them(string keys, string input, string expected) =>
        CheckAsync(keys, input, expected);

    [Theory]
    [InlineData("type: s2, -scale: 0.01", "fffb", "numeric -0.05")]
    [InlineData("type: u1, -scale: 0.5, -bias: -40", "51", "numeric 0.5")]
    [InlineData("type: u1, -bias: -40", "28", "numeric 0")]
    [InlineData("type: s4, -scale: 1e-7", "80000000", "numeric -214.7483648")]
    [InlineData("type: u1, -scale: 1/256", "01", "numeric 0.00390625")]
    [InlineData("type: s8, -scale: -1000", "8000000000000000", "numeric 9223372036854775808000")]
    [InlineData(
        "type: u8, -scale: 1e30, -bias: 0.5",
        "ffffffffffffffff",
        "numeric 18446744073709551615000000000000000000000000000000.5"
    )]
    [InlineData("type: f4, -scale: 2, -bias: 1", "3fc00000", "double precision 4")]
    [InlineData("type: b3, -as: signed", "a0", "smallint -3")]
    [InlineData("type: b1, -as: signed", "80", "smallint -1")]
    [InlineData("type: b64, -as: signed", "ffffffffffffffff", "bigint -1")]
    [InlineData("type: s2, -as: unsigned", "ffff", "integer 65535")]
    [InlineData("size: 3, -as: signed, -endian: le, -scale: 0.1", "feffff", "numeric -0.2")]
    [InlineData(
        "size: 16, -as: unsigned",
        "ffffffffffffffffffffffffffffffff",
        "numeric 340282366920938463463374607431768211455"
    )]
    [InlineData(
        "size: 16, -as: signed",
        "80000000000000000000000000000000",
        "numeric -170141183460469231731687303715884105728"
    )]
    [InlineData(
        "size: 17, -as: signed",
        "ff00000000000000000000000000000000",
        "numeric -340282366920938463463374607431768211456"
    )]
    [InlineData("type: u2, -as: float16", "c100", "real -2.5")]
    [InlineData("type: b32, -as: float32", "c0200000", "real -2.5")]
    [InlineData("size: 8, -as: float64, -endian: le", "00000000000004c0", "double precision -2.5")]
    [InlineData("size: 10, -as: float80", "400eac44000000000000", "double precision 44100")]
    [InlineData("size: 12, -as: float80, -endian: le", "00000000000000c0ffbf1234", "double precision -1.5")]
    [InlineData("size: 6, -as: real48", "8400000000a0", "double precision -10")]
    [InlineData("type: u4, -as: ibm-float", "c276a000", "double precision -118.625")]
    [InlineData("size: 8, -as: ibm-float", "401999999999999a", "double precision 0.1")]
    public Task Numbers_are_scaled_and_recast_exactly(string keys, string input, string expected) =>
        CheckAsync(keys, input, expected);

    [Theory]
    [InlineData($"{Rest}, -as: packed-decimal, -scale: 0.01", "0012345d", "numeric -123.45")]
    [InlineData($"{Rest}, -as: packed-decimal", "0d", "numeric 0")]
    [InlineData(
        $"{Rest}, -as: packed-decimal",
        "1234567890123456789012345678901234567f",
        "numeric 1234567890123456789012345678901234567"
    )]
    [InlineData(
        $"{Rest}, -as: packed-decimal, -scale: 0.1",
        "123456789012345678901234567890123456789012345678901234567890123d",
        "numeric -12345678901234567890123456789012345678901234567890123456789012.3"
    )]
    [InlineData($"{Rest}, -as: packed-decimal, -sign: none", "1234", "numeric 1234")]
    [InlineData($"{Rest}, -as: zoned-decimal", "40f1f2d3", "numeric -123")]
    [InlineData($"{Rest}, -as: zoned-decimal, -sign: leading", "d1f2f3", "numeric -123")]
    [InlineData($"{Rest}, -as: zoned-decimal, -sign: leading-separate", "60f1f2", "numeric -12")]
    [InlineData($"{Text}, -as: zoned-decimal, -sign: trailing-separate", "12+", "numeric 12")]
    [InlineData($"{Rest}, -as: zoned-decimal", "f3f0f54bf0d3", "numeric -305.03")]
    [InlineData($"{Rest}, -as: zoned-decimal, -scale: 0.01", "f3f0f54bf0d3", "numeric -305.03")]
    [InlineData($"{Text}, -as: zoned-decimal", "12}", "numeric -120")]
    [InlineData($"{Text}, -as: zoned-decimal", "12I", "numeric 129")]
    [InlineData($"{Text}, -as: zoned-decimal", "12u", "numeric -125")]
    [InlineData($"{Text}, -as: digits", " -0012.50 ", "numeric -12.50")]
    [InlineData($"{Text}, -as: digits", "$**1,234.50CR", "numeric -1234.50")]
    [InlineData($"{Text}, -as: digits, -bias: 1", "1.5e-3", "numeric 1.0015")]
    [InlineData($"{Text}, -as: digits", "2E+3", "numeric 2000")]
    [InlineData($"{Text}, -as: digits", "   ", "numeric ")]
    [InlineData("type: u2, -as: bcd", "0123", "text 0123")]
    [InlineData("size: 2, -as: bcd, -scale: 0.1", "0123", "numeric 12.3")]
    public Task Decimals_keep_every_digit(string keys, string input, string expected) =>
        CheckAsync(keys, input, expected);

    [Theory]
    [InlineData("type: u4", "ffffffff", "2106-02-07 06:28:15+00")]
    [InlineData("type: s8, -unit: ns", "ffffffffffffffff", "1969-12-31 23:59:59.999999+00")]
    [InlineData("type: u8, -unit: ns", "ffffffffffffffff", "2554-07-21 23:34:33.709551+00")]
    [InlineData("type: u8, -unit: 100ns, -epoch: filetime", "019db1ded53e8013", "1970-01-01 00:00:00.000001+00")]
    [InlineData("type: u4, -epoch: gps", "00000000", "1980-01-06 00:00:00+00")]
    [InlineData("type: u4, -epoch: gps", "45930910", "2016-12-31 23:59:59+00")]
    [InlineData("type: u4, -epoch: gps", "45930912", "2017-01-01 00:00:00+00")]
    [InlineData("type: u1, -epoch: 2020-02-28, -unit: day", "02", "2020-03-01 00:00:00+00")]
    [InlineData("type: u2, -epoch: '2000-01-01T12:00:00+01:00', -scale: 60", "0002", "2000-01-01 11:02:00+00")]
    [InlineData("size: 3, -unit: ms, -zone: '+01:00'", "0003e9", "1969-12-31 23:00:01.001+00")]
    [InlineData("type: f8", "41d954fc4007e6b4", "2023-11-14 22:13:20.123456+00")]
    [InlineData("type: f8", "bea0c6f7a0b5ed8d", "1969-12-31 23:59:59.999999+00")]
    [InlineData("type: f8, -epoch: ole, -unit: day", "bff4000000000000", "1899-12-29 06:00:00+00")]
    [InlineData("type: f8, -epoch: ole, -unit: day", "40e5f90aaaaaaaab", "2023-03-15 08:00:00+00")]
    [InlineData("size: 6, -format: yyMMddHHmmss", "690101000000", "1969-01-01 00:00:00+00")]
    [InlineData("size: 6, -format: yyMMddHHmmss", "681231235959", "2068-12-31 23:59:59+00")]
    [InlineData("size: 6, -format: yyMMddHHmmss, -zone: Europe/Paris", "240715120000", "2024-07-15 10:00:00+00")]
    [InlineData("size: 6, -format: yyMMddHHmmss, -zone: Europe/Paris", "241027023000", "2024-10-27 01:30:00+00")]
    [InlineData(Text, "2024-02-29T01:02:03.1234569-0130", "2024-02-29 02:32:03.123456+00")]
    [InlineData($"{Text}, -zone: UTC+8", "2024-02-29 08:00:00", "2024-02-29 00:00:00+00")]
    [InlineData($"{Text}, -format: 'd/MMM/yyyy h:mm tt zzz'", "5/JAN/2021 12:07 am Z", "2021-01-05 00:07:00+00")]
    public Task Timestamps_are_floored_to_microseconds_in_utc(string keys, string input, string expected) =>
        CheckAsync($"{keys}, -as: timestamp", input, $"timestamp with time zone {expected}");

    [Theory]
    [InlineData("type: s2, -as: date", "ffff", "date 1969-12-31")]
    [InlineData("type: s4, -as: date, -unit: s", "ffffffff", "date 1969-12-31")]
    [InlineData("type: u4, -as: date, -format: yyyyMMdd", "0134d703", "date 2024-01-31")]
    [InlineData("size: 4, -as: date, -format: yyyyDDD", "2024366c", "date 2024-12-31")]
    [InlineData("size: 6, -as: date, -format: ddMMyy", "333130313939", "date 1999-01-31")]
    [InlineData("type: u4, -as: time, -unit: ms", "05265bff", "time without time zone 23:59:59.999")]
    [InlineData("size: 3, -as: time, -format: HHmmss", "091500", "time without time zone 09:15:00")]
    [InlineData($"{Text}, -as: time", "09:15:00.5", "time without time zone 09:15:00.5")]
    [InlineData("type: u8, -as: bool", "8000000000000000", "boolean t")]
    [InlineData($"{Text}, -as: bool", "N", "boolean f")]
    [InlineData("size: 16, -as: uuid", "00112233445566778899aabbccddeeff", "uuid 00112233-4455-6677-8899-aabbccddeeff")]
    [InlineData("size: 16, -as: guid", "00112233445566778899aabbccddeeff", "uuid 33221100-5544-7766-8899-aabbccddeeff")]
    [InlineData(
        $"{Text}, -as: guid",
        "{00112233-4455-6677-8899-AABBCCDDEEFF}",
        "uuid 00112233-4455-6677-8899-aabbccddeeff"
    )]
    [InlineData("type: s4, -as: inet", "c0a80001", "inet 192.168.0.1")]
    [InlineData("size: 4, -as: inet, -endian: le", "0a000001", "inet 10.0.0.1")]
    [InlineData("size: 16, -as: inet", "20010db8000000000000000000000001", "inet 2001:db8::1")]
    [InlineData($"{Text}, -as: inet", "10.1.2.3/8", "inet 10.1.2.3/8")]
    [InlineData($"{Text}, -as: inet", "::FFFF:1.2.3.4", "inet ::ffff:1.2.3.4")]
    [InlineData($"{Text}, -as: inet", "fe80::/10", "inet fe80::/10")]
    [InlineData("type: b48, -as: macaddr", "08002b010203", "macaddr 08:00:2b:01:02:03")]
    [InlineData($"{Text}, -as: macaddr", "0800.2B01.0203", "macaddr 08:00:2b:01:02:03")]
    [InlineData("size: 2, -as: hex", "0aff", "text 0aff")]
    [InlineData("type: s2, -as: hex", "fffe", "text fffe")]
    [InlineData(
        $"{Text}, -as: jsonb",
        """ {"b": [1, -2.5e2, null, {}], "a": "\ud83d\ude00\n"} """,
        """jsonb {"a": "😀\n", "b": [1, -250, null, {}]}"""
    )]
    public Task Other_types_arrive_as_PostgreSQL_spells_them(string keys, string input, string expected) =>
        CheckAsync(keys, input, expected);

    [Theory]
    [InlineData("type: u2, -null: 0xffff, -scale: 0.1", "ffff", "numeric ")]
    [InlineData("type: u2, -null: 0xffff", "fffe", "integer 65534")]
    [InlineData("type: s2, -null: [1, 0x8000]", "8000", "smallint ")]
    [InlineData("type: u1, enum: colour, -null: red", "01", "text ")]
    [InlineData("type: f4, -null: -999.9", "c479f99a", "real ")]
    [InlineData("type: f4, -null: .nan", "7fc00001", "real ")]
    [InlineData("size: 3, -as: signed, -endian: le, -null: 0x800000", "000080", "integer ")]
    [InlineData("size: 2, -as: packed-decimal, -null: blank", "4040", "numeric ")]
    [InlineData($"{Text}, -null: N/A", "N/A ", "text ")]
    [InlineData("size: 2, -as: packed-decimal, -lenient: true", "1a2c", "numeric ")]
    [InlineData("type: str, size: 2, encoding: UTF-8, -lenient: true", "41ff", "text ")]
    [InlineData("type: s8, -as: timestamp, -lenient: true", "7fffffffffffffff", "timestamp with time zone ")]
    public Task Null_values_and_lenient_failures_are_null(string keys, string input, string expected) =>
        CheckAsync(keys, input, expected);

    [Theory]
    [InlineData(
        "type: s8, -as: timestamp, -unit: us, -epoch: 2000-01-01",
        "7fffff5bb3b29fff",
        "timestamp with time zone 294276-12-31 23:59:59.999999+00"
    )]
    [InlineData(
        "type: s8, -as: timestamp, -unit: us, -epoch: 2000-01-01",
        "fd0f7cc1411fa000",
        "timestamp with time zone 4714-11-24 00:00:00+00 BC"
    )]
    [InlineData("type: u4, -as: time", "00015180", "time without time zone 24:00:00")]
    public Task The_ends_of_each_range_are_stored(string keys, string input, string expected) =>
        CheckAsync(keys, input, expected);

    [Theory]
    [InlineData(
        "type: s8, -as: timestamp, -unit: us, -epoch: 2000-01-01",
        "7fffff5bb3b2a000",
        "outside PostgreSQL's years"
    )]
    [InlineData(
        "type: s8, -as: timestamp, -unit: us, -epoch: 2000-01-01",
        "fd0f7cc1411f9fff",
        "outside PostgreSQL's years"
    )]
    [InlineData("type: f8, -as: timestamp", "7ff8000000000000", "outside PostgreSQL's years")]
    [InlineData("type: u4, -as: time", "00015181", "between 00:00 and 24:00")]
    [InlineData("size: 3, -as: date, -format: yyMMdd", "230229", "not a real date")]
    [InlineData("size: 3, -as: date, -format: yyMMdd", "2301a1", "not a real date")]
    [InlineData("type: str, size: 3, encoding: UTF-8", "410042", "NUL inside")]
    [InlineData("size: 3, -as: mutf8", "c08041", "NUL inside")]
    [InlineData("size: 3, -as: mutf8", "eda0bd", "not valid modified UTF-8")]
    [InlineData("size: 1, -as: bcd", "1f", "not BCD")]
    [InlineData("size: 2, -as: packed-decimal", "4040", "not a packed decimal")]
    [InlineData("size: 2, -as: zoned-decimal", "d1f2", "not a zoned decimal")]
    [InlineData("size: 10, -as: float80", "7ffe8000000000000000", "too large")]
    [InlineData($"{Text}, -as: digits", "1,5", "not a number")]
    [InlineData($"{Text}, -as: digits", "1e9999", "more than 4000 digits")]
    [InlineData($"{Text}, -as: inet", "1.2.3", "not an IP address")]
    [InlineData($"{Text}, -as: inet", "1::2::3", "not an IP address")]
    [InlineData($"{Text}, -as: inet", "1.2.3.4/33", "not an IP address")]
    [InlineData($"{Text}, -as: jsonb", "[1,]", "not valid JSON")]
    [InlineData($"{Text}, -as: jsonb", "01", "not valid JSON")]
    [InlineData($"{Text}, -as: jsonb", """["\u0000"]""", "jsonb cannot hold")]
    [InlineData($"{Text}, -as: jsonb", """["\ud83d!"]""", "jsonb cannot hold")]
    [InlineData($"{Text}, -as: jsonb", "1e131072", "beyond PostgreSQL's range")]
    public void What_cannot_be_stored_is_rejected_with_its_reason(string keys, string input, string reason) =>
        Assert.Contains(reason, Assert.Single(Decode(keys, input).Rows.Rejects).Reason);

    [Theory]
    [InlineData("type: s2, -scale: 0.001", "fffb", "-0.005")]
    [InlineData("type: u2, -scale: 10000", "0003", "30000")]
    [InlineData("type: u2, -null: 0xffff", "ffff", "null")]
    [InlineData("type: b3, -as: signed", "a0", "-3")]
    [InlineData("type: u2, -as: float16", "7c00", "\"Infinity\"")]
    [InlineData("type: u2, -as: timestamp, -unit: ms", "05dc", "\"1970-01-01T00:00:01.5+00:00\"")]
    [InlineData("type: u1, -as: date", "1f", "\"1970-02-01\"")]
    [InlineData("type: u1, -as: time", "3d", "\"00:01:01\"")]
    [InlineData("size: 4, -as: inet", "0a000001", "\"10.0.0.1\"")]
    [InlineData("size: 6, -as: macaddr", "08002b010203", "\"08:00:2b:01:02:03\"")]
    [InlineData("type: u1, repeat: eos, -as: bool", "0002", "[false, true]")]
    [InlineData("type: u4, -as: time", "00015180", "\"24:00:00\"")]
    [InlineData("type: u8, -null: 0", "ffffffffffffffff", "18446744073709551615")]
    [InlineData("size: 2, -as: hex", "0aff", "\"0aff\"")]
    [InlineData("type: str, size: 4, encoding: UTF-16LE, -null: x", "22000000", "\"\\\"\"")]
    [InlineData("type: str, size: 3, encoding: UTF-8, -lenient: true", "410042", "null")]
    public Task Conversions_apply_inside_jsonb(string keys, string input, string expected) =>
        CheckAsync(DecodeInJson(keys, input), $$"""jsonb {"leaf": {{expected}}, "next": null}""");

    [Theory]
    [InlineData("type: str, size: 3, encoding: UTF-8, -null: x", "410042", "NUL inside")]
    [InlineData("type: s8, -as: timestamp", "7fffffffffffffff", "outside PostgreSQL's years")]
    [InlineData("type: s8, -as: timestamp", "0000003afff44180", "years 1 to 9999")]
    [InlineData("type: s8, -as: timestamp, -lenient: true", "0000003afff44180", "years 1 to 9999")]
    public void What_jsonb_cannot_hold_is_rejected_with_its_reason(string keys, string input, string reason) =>
        Assert.Contains(reason, Assert.Single(DecodeInJson(keys, input).Rows.Rejects).Reason);

    private static DecodedInput DecodeInJson(string keys, string input) =>
        Decode("type: tree", input, $"tree: {{seq: [{{id: leaf, {keys} }}, {{id: next, type: tree, if: false}}]}}");

    /// <summary>The input is hex, or for <see cref="Text"/> the text itself.</summary>
    private static DecodedInput Decode(string keys, string input, string recursiveType = "")
    {
        var bytes = keys.StartsWith(Text) ? System.Text.Encoding.UTF8.GetBytes(input) : Convert.FromHexString(input);
        var layout = LayoutLoader.Parse(
            $$"""
            meta: {id: sample, endian: be}
            seq:
              - {id: records, type: record, size: {{bytes.Length}}, repeat: eos}
            types:
              record:
                seq:
                  - {id: value, {{keys}} }
              {{recursiveType}}
            enums:
              colour: {1: red, 4096: blue}
            """
        );
        var compiled = new DecodedInput(TablePlan.Create(layout, new ReadOptions()), bytes);
        var interpreted = new DecodedInput(
            TablePlan.Create(layout, new ReadOptions { ForcesInterpreter = true }),
            bytes
        );
        compiled.RequireSameAs(interpreted, "the decoders");
        Assert.Equal(recursiveType == "", compiled.Plan.InterpreterReason is null);
        return compiled;
    }

    private Task CheckAsync(string keys, string input, string expected) => CheckAsync(Decode(keys, input), expected);

    private async Task CheckAsync(DecodedInput decoded, string expected)
    {
        var table = decoded.Plan.Tables[^1];
        var name = $"sample_{Guid.NewGuid():N}";
        var columns = string.Join(", ", table.Columns.Select(column => $"{column.Name} {column.Type}"));
        await shared.Test.ExecuteAsync($"CREATE UNLOGGED TABLE {name} ({columns})");
        await using (var connection = await shared.Test.Database.ConnectAsync(CancellationToken.None))
        await using (var copy = await connection.BeginRawBinaryCopyAsync($"COPY {name} FROM STDIN (FORMAT binary)"))
        {
            await copy.WriteAsync(Convert.FromHexString("5047434f50590aff0d0a00" + "0000000000000000"));
            await copy.WriteAsync(decoded.Rows.Tables[table.Id].Buffer.Memory);
        }

        var stored = Assert.Single(await shared.Test.RowsAsync($"SELECT value FROM {name}"));
        Assert.Equal(expected, $"{table.Columns[^1].Type} {stored}");
        Assert.Equal(expected.EndsWith(' '), await shared.Test.ScalarAsync<bool>($"SELECT value IS NULL FROM {name}"));
    }

    public sealed class SharedDatabase : IAsyncLifetime
    {
        internal TestDatabase Test { get; private set; } = null!;

        public async ValueTask InitializeAsync() => Test = await TestDatabase.CreateAsync();

        public ValueTask DisposeAsync() => Test.DisposeAsync();
    }
}
