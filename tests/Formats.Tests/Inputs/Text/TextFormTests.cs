using System.Buffers.Text;
using System.Text;
using Ingest.Formats.Inputs;
using Ingest.Formats.Inputs.Archives;
using Ingest.TestSupport.Workloads;
using static Ingest.Formats.Tests.Inputs.Packing;

namespace Ingest.Formats.Tests.Inputs.Text;

public sealed class TextFormTests
{
    private static readonly InputOptions Hex = new() { Text = TextForm.Hex };
    private static readonly InputOptions Base64 = new() { Text = TextForm.Base64 };
    private static readonly GeneratedLog Log = Workload.Tagged.Generate(3_000);

    [Theory]
    [InlineData("00050aff")]
    [InlineData("  00 05 0A fF\r\n")]
    [InlineData("0005\t0aff\n\n")]
    [InlineData("0x00, 0x05, 0X0a, 0xFF,")]
    [InlineData("0x0, 0x5, 0xa, 0xff")]
    [InlineData("0x00050aff")]
    [InlineData("0x000x050x0a0xff")]
    [InlineData(@"\x00\x05\x0a\xff")]
    [InlineData("00:05-0a;ff")]
    [InlineData("000\r\n  50a\r\n  ff")]
    [InlineData("\ufeff00\u00a005\n\ufeff0a\u200bff\u001a")]
    public void Hex_reads_however_it_is_spelt(string text) =>
        AssertUnpacksTo([0x00, 0x05, 0x0a, 0xff], Encoding.UTF8.GetBytes(text), Hex);

    [Theory]
    [InlineData("+/+/AQ==")]
    [InlineData("-_-_AQ")]
    [InlineData(" +/ +/\r\nAQ=\r\n=\r\n")]
    [InlineData("+w==\n/78=\nAQ==\n")]
    [InlineData("-w\n_78\nAQ\n")]
    [InlineData("+/+\n/AQ\n")]
    public void Base64_reads_however_it_is_spelt(string text) =>
        AssertUnpacksTo([0xfb, 0xff, 0xbf, 0x01], Encoding.UTF8.GetBytes(text), Base64);

    [Theory]
    [InlineData(61)]
    [InlineData(70)]
    [InlineData(75)]
    [InlineData(76)]
    public void Text_may_be_wrapped_at_any_width(int width)
    {
        AssertUnpacksTo(Log.Bytes, Wrap(Convert.ToHexString(Log.Bytes), width), Hex);
        AssertUnpacksTo(Log.Bytes, Wrap(Base64Url.EncodeToString(Log.Bytes), width), Base64);
    }

    [Fact]
    public void Each_line_of_base64_may_be_a_record_padded_or_not()
    {
        Memory<byte>[] parts = [Log.Header, .. Enumerable.Range(0, Log.RecordCount).Select(Log.Record)];

        AssertUnpacksTo(Log.Bytes, Lines(parts.Select(part => Convert.ToBase64String(part.Span))), Base64);
        AssertUnpacksTo(Log.Bytes, Lines(parts.Select(part => Base64Url.EncodeToString(part.Span))), Base64);
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32")]
    public void Text_may_be_wide_with_or_without_a_mark(string encodingName)
    {
        var encoding = Encoding.GetEncoding(encodingName);
        var text = encoding.GetBytes(Convert.ToHexString(Log.Bytes));

        AssertUnpacksTo(Log.Bytes, text, Hex);
        AssertUnpacksTo(Log.Bytes, [.. encoding.Preamble, .. text], Hex);
    }

    [Theory]
    [InlineData("base64 | gzip", "Auto")]
    [InlineData("gzip | base64", "Auto")]
    [InlineData("base64 | zstd", "Zstd")]
    [InlineData("zstd | base64", "Zstd")]
    public void Text_and_an_archive_may_hold_each_other(string command, string compression)
    {
        var options = Base64 with { Compression = Enum.Parse<Compression>(compression) };

        AssertUnpacksTo(Log.Bytes, Filter(command, Log.Bytes), options);
    }

    [Theory]
    [InlineData("Hex", "\ufeff01 g2", 1, "line 1, column 4: 'g' is not a hex digit")]
    [InlineData("Hex", "01\r\n02\r\n 03 \u001b", 3, "line 3, column 5: U+001B is not a hex digit")]
    [InlineData("Hex", "01\r02 3 04", 2, "line 2, column 5: the digits before this are odd in number")]
    [InlineData("Hex", "01 020\n3 04", 2, "line 1, column 7: the digits before this are odd in number")]
    [InlineData("Hex", "1\n2\n", 0, "line 1, column 2: the digits before this are odd in number")]
    [InlineData("Hex", "01 0x 02", 1, "line 1, column 6: a prefix has no digits")]
    [InlineData("Hex", @"\x01\n", 1, "line 1, column 6: a backslash is followed by 'n'")]
    [InlineData("Base64", "AAAA\nAA*A", 4, "line 2, column 3: '*' is not base64")]
    [InlineData("Base64", "AAAAA===", 3, "line 1, column 6: a run ends with a single character")]
    public void Mistake_is_named_with_its_place_and_keeps_the_bytes_before_it(
        string form,
        string text,
        int goodBytes,
        string expected
    )
    {
        var (content, problem) = Unpack(
            Encoding.UTF8.GetBytes(text),
            new InputOptions { Text = Enum.Parse<TextForm>(form) }
        );

        Assert.Equal(goodBytes, content.Length);
        Assert.Contains(expected, problem!.Message);
        Assert.False(problem.IsCut);
    }

    [Fact]
    public void Armour_around_base64_is_not_data() =>
        AssertUnpacksTo(
            [0x01, 0x00, 0x64, 0x00, 0x12, 0x30, 0xc8, 0x0a],
            "-----BEGIN CERTIFICATE-----\r\nAQBkABIwyAo=\r\n-----END CERTIFICATE-----\r\n"u8,
            Base64
        );

    [Fact]
    public void Text_that_stops_inside_a_byte_is_cut()
    {
        Assert.True(Unpack("01 02 0"u8, Hex) is ([1, 2], { IsCut: true }));
        Assert.True(Unpack("AQIDB"u8, Base64) is ([1, 2, 3], { IsCut: true }));
    }

    [Fact]
    public void Text_is_never_guessed() => AssertUnpacksTo([.. "00050aff"u8], "00050aff"u8);

    private static byte[] Wrap(string text, int width) => Lines(text.Chunk(width).Select(line => new string(line)));

    private static byte[] Lines(IEnumerable<string> lines) =>
        Encoding.ASCII.GetBytes(string.Concat(lines.Select(line => line + "\r\n")));
}
