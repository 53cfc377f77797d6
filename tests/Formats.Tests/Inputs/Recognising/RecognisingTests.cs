using System.Text;
using Ingest.Formats.Inputs;
using Ingest.Formats.Inputs.Archives;
using Ingest.Formats.Inputs.Recognising;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Analysis;
using Ingest.TestSupport.Workloads;
using static Ingest.Formats.Tests.Inputs.Packing;

namespace Ingest.Formats.Tests.Inputs.Recognising;

public sealed class RecognisingTests
{
    private static readonly byte[] Log = Workload.Fixed.Generate(20).Bytes;
    private static readonly InputOptions Plain = For("{id: sensor, type: u2}, {id: value, type: u2}");

    public static TheoryData<string, string> Archives =>
        new()
        {
            { "zip -q - in", "zip" },
            { "zip -q -0 a.zip in; cat a.zip", "zip" },
            { "zip -q -fz a.zip in; cat a.zip", "zip" },
            { "zip -q -s 64k a.zip in; cat a.zip", "zip" },
            { "tar -c --format=v7 in", "tar" },
            { "tar -c --format=gnu in", "tar" },
            { "tar -c --format=pax in", "tar" },
            { "tar -c in | head -c 200", "tar" },
            { "xz", "xz" },
            { "xz --format=lzma", "lzma" },
            { "bzip2", "bzip2" },
            { "compress -f", "compress" },
            { "echo in | cpio -o -H bin", "cpio" },
            { "echo in | cpio -o -H odc", "cpio" },
            { "echo in | cpio -o -H newc", "cpio" },
            { "ar rc a in; cat a", "ar" },
        };

    [Theory]
    [MemberData(nameof(Archives))]
    public void Archive_is_refused_by_name_however_it_is_wrapped(string command, string name)
    {
        var archive = Filter(command, Log);

        AssertRefused($" {name} ", archive, Plain);
        AssertRefused($" {name} ", Filter("gzip | zstd", archive), Plain);
        AssertRefused($" {name} ", Filter("base64", archive), Plain with { Text = TextForm.Base64 });
        AssertRefused($" {name} ", archive, Plain with { Text = TextForm.Hex });
        AssertUnpacksTo(archive, archive, Plain with { TakesAnyContent = true });
        AssertUnpacksTo(archive, archive, Plain with { Compression = Compression.None });
    }

    [Theory]
    [MemberData(nameof(Archives))]
    [InlineData("gzip", "gzip")]
    [InlineData("xxd", "hex")]
    [InlineData("base64", "base64")]
    public void No_start_of_a_growing_file_is_given_out_as_records(string command, string name)
    {
        var stored = Filter(command, Log);

        for (var length = 1; length <= Math.Min(stored.Length, 520); length++)
        {
            var (content, _) = Unpack(stored.AsSpan(0, length), Plain with { IsGrowing = true });

            var isUnpacked = name == "gzip" && Log.AsSpan().StartsWith(content);
            Assert.True(content.Length == 0 || isUnpacked, $"{length} bytes of {name}");
        }
    }

    [Theory]
    [InlineData("377abcaf271c0004", "7z")]
    [InlineData("526172211a070100", "rar")]
    [InlineData("4d534346000000004400", "cab")]
    [InlineData("504b0506000000000000000000000000000000000000", "empty zip")]
    [InlineData("d0cf11e0a1b11ae10000", "Thumbs.db")]
    [InlineData("0005160700020000", "AppleDouble")]
    [InlineData("000000014275643100001000", ".DS_Store")]
    [InlineData("623056494d20392e30000000", "Vim")]
    [InlineData("89504e470d0a1a0a0000000d", "PNG")]
    [InlineData("ffd8ffe000104a4649460001", "JPEG")]
    [InlineData("7f454c460201010000000000", "ELF")]
    [InlineData("d4c3b2a1020004000000000000000000", "built-in layout 'pcap'")]
    [InlineData("0a0d0d0a1c0000004d3c2b1a01000000", "pcapng")]
    public void Known_kind_is_refused_by_name(string start, string name) =>
        AssertRefused(name, Convert.FromHexString(start), Plain);

    [Fact]
    public void Zlib_stream_is_refused()
    {
        AssertRefused("zlib", Compressed.Pack("zlib", Log), Plain);
        AssertRefused("zlib", Compressed.Pack("zlib", Workload.Fixed.Generate(2000).Bytes), Plain);
    }

    [Theory]
    [InlineData("%PDF-1.7\n", "PDF")]
    [InlineData("SQLite format 3\0\x10", "SQLite")]
    [InlineData("\n<!DOCTYPE html>\n<title>404</title>", "web page")]
    [InlineData("<?xml version=\"1.0\"?>\n<Error><Code>NoSuchKey</Code></Error>", "error page")]
    [InlineData("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n", "git lfs pull")]
    [InlineData("[ZoneTransfer]\r\nZoneId=3\r\n", "Windows")]
    [InlineData("Logs of the north site.\n", "plain text")]
    [InlineData("sensor,value\n1,100\n2,200\n", "plain text")]
    [InlineData("01 00 64 00", "--text hex")]
    [InlineData("01006400\n", "--text hex")]
    [InlineData("010064000200c800", "--text hex")]
    [InlineData("010064000200200003003001", "--text hex")]
    [InlineData("12:00:05 RX: 01 00 64 00\r\n", "--text hex")]
    [InlineData("00000000: 0100 6400                                ..d.\n", "--text hex")]
    [InlineData("6400ffff6500ffff", "--text hex")]
    [InlineData("AQBkAAIAyAA=", "--text base64")]
    [InlineData("AQBkAAIAyAADACwB", "--text base64")]
    [InlineData("9bFlIkpYt5HfavHYMD5hzcS7hsPRxCcQ\n", "--text base64")]
    public void Text_is_refused_where_it_would_be_read_as_numbers(string text, string expected)
    {
        var stored = Encoding.ASCII.GetBytes(text);

        AssertRefused(expected, stored, Plain);
        AssertUnpacksTo(stored, stored, Plain with { TakesAnyContent = true });
    }

    [Theory]
    [InlineData("aaaaaaaabbbbbbbbccccccccdddddddd")]
    [InlineData("AAAA0001BBBB0002CCCC0003DDDD0004")]
    [InlineData("record01record02record03record04")]
    [InlineData("Record01Record02Record03Record04")]
    [InlineData("0123456789abcdef")]
    [InlineData("ABCDEFGHabcdefgh")]
    [InlineData("000000010000000200000003")]
    [InlineData("2026030112000042")]
    [InlineData("   1  10   2  20")]
    [InlineData("0000001\n0000002\n0000003\n")]
    [InlineData("Sensor1\nSensor2\n")]
    [InlineData("North 1\nSouth 2\n")]
    public void Records_that_were_typed_to_try_a_layout_are_read(string text)
    {
        var typed = Encoding.ASCII.GetBytes(text);

        AssertUnpacksTo(typed, typed, For("{id: sensor, type: u4}, {id: value, type: u4}"));
        AssertUnpacksTo(typed, typed, For("{id: all, size: 8}"));
    }

    [Theory]
    [InlineData("xxd | iconv -t utf-16")]
    [InlineData("xxd -p | tr -d '\\n'")]
    [InlineData("xxd -i")]
    [InlineData("hexdump -C | gzip")]
    public void Long_hex_is_refused_too(string command) =>
        AssertRefused("--text hex", Filter(command, Workload.Fixed.Generate(500).Bytes), Plain);

    [Theory]
    [InlineData("504b0304")]
    [InlineData("425a6839")]
    [InlineData("1f9d90")]
    [InlineData("5d0000800000")]
    [InlineData("789c")]
    [InlineData("7801")]
    [InlineData("c771")]
    [InlineData("303730373037")]
    [InlineData("ffd8ff")]
    [InlineData("4d5a")]
    [InlineData("0a0d0d0a")]
    [InlineData("41")]
    public void Log_that_only_starts_like_something_else_is_read(string start)
    {
        foreach (var rest in new[] { Log, new byte[600] })
        {
            byte[] log = [.. Convert.FromHexString(start), .. rest];
            AssertUnpacksTo(log, log, Plain);
        }
    }

    [Theory]
    [InlineData("zip -q - in", "log", "{contents: PK}, {id: kind, type: u2}")]
    [InlineData("zip -q - in", "log", "{id: magic, type: u4, valid: 0x04034b50}")]
    [InlineData("zip -q - in", "zip_entries", "{id: magic, type: u4}")]
    [InlineData("tar -c in", "log", "{id: name, size: 100}, {id: mode, size: 8}, {id: rest, size: 404}")]
    [InlineData("xz", "log", "{id: all, size-eos: true}")]
    [InlineData("xxd -p", "log", "{id: line, type: str, encoding: ascii, terminator: 10}")]
    [InlineData("xxd -p | tr -d '\\n'", "log", "{id: digits, type: str, encoding: ascii, size: 4}")]
    [InlineData(
        "xxd -p -c2 | sed 's/$/\\r/'",
        "log",
        "{id: digits, type: str, encoding: ascii, size: 4}, {id: end, type: u2}"
    )]
    [InlineData("seq 1000 1100 | tr -d '\\n'", "log", "{id: amount, size: 4, -as: zoned-decimal}")]
    [InlineData("echo 'Booting the meter now.'", "log", "{contents: [0xaa, 0x55]}, {id: value, type: u2}")]
    [InlineData("printf 5566776655443344556677", "log", "{id: degrees, type: u1}")]
    [InlineData("printf '00112233445566778899887766778899::;;<<==>>??@@AABB'", "log", "{id: degrees, type: u1}")]
    [InlineData("printf HJMPTXZadgkmkgdaZXTPMJHHJMPTXZadgk", "log", "{id: pulse, type: u1}")]
    [InlineData("printf '\\nghi,\\nghj \\nghk,\\nghl' | iconv -t utf-16le", "log", "{id: level, type: u2}")]
    public void Layout_that_describes_the_content_gets_it(string command, string id, string fields)
    {
        var stored = Filter(command, Log);

        AssertUnpacksTo(stored, stored, For(fields, id));
    }

    [Fact]
    public void Layout_that_only_has_the_word_in_its_name_does_not() =>
        AssertRefused("zip", Filter("zip -q - in", Log), For("{id: code, type: u4}", "zip_codes"));

    [Theory]
    [InlineData("gzip | gzip")]
    [InlineData("lz4 | zstd | gzip")]
    public void Log_that_was_compressed_again_is_unpacked_again(string command) =>
        AssertUnpacksTo(Log, Filter(command, Log), Plain);

    [Fact]
    public void Unpacking_has_a_limit() =>
        AssertRefused("more than 4 times", Filter("gzip | gzip | gzip | gzip | gzip", Log), Plain);

    private static InputOptions For(string fields, string id = "log")
    {
        var layout = LayoutLoader.Parse(
            $$"""
            meta: {id: {{id}}, endian: le}
            seq: [{id: records, type: record, repeat: eos}]
            types:
              record:
                seq: [{{fields}}]
            """
        );
        return new InputOptions { Layout = new LayoutSigns(layout, RecordStream.Find(layout)) };
    }

    private static void AssertRefused(string expected, byte[] stored, InputOptions options)
    {
        var (content, problem) = Unpack(stored, options);

        Assert.Contains(expected, problem?.Message);
        Assert.False(problem!.IsCut);
        Assert.Empty(content);
    }
}
