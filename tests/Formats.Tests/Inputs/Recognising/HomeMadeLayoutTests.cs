using Ingest.Formats.Inputs;
using Ingest.Formats.Inputs.Recognising;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Analysis;

namespace Ingest.Formats.Tests.Inputs.Recognising;

/// <summary>Layouts that check no magic, on content that starts as a recognised format does.</summary>
public sealed class HomeMadeLayoutTests
{
    /// <summary>A storage header, and a message of 8 bytes.</summary>
    private const string Dlt = "444c5401 00f15365 00000000 45435531 20000008 01020304";
    private const string Blf = "4c4f4747 90000000";
    private const string Pcap = "d4c3b2a1 02000400";
    private const string Pcapng = "0a0d0d0a 1c000000 4d3c2b1a";

    private const string Counted = "[{id: length, type: u2be}, {id: data, size: length}]";
    private const string Word = "[{id: word, type: u4be}]";

    [Theory]
    [InlineData(Dlt, "", "[{size: 18}, {id: length, type: u2be}, {id: data, size: length - 4}]")]
    [InlineData(Dlt, "", "[{size: 16}, {id: flags, type: b16}, {id: length, type: u2be}, {size: length - 4}]")]
    [InlineData(Dlt, "", "[{size: 20}, {id: message_id, type: u4le}]")]
    [InlineData(Blf, "{size: 144},", "[{size: 8}, {id: length, type: u4le}, {id: data, size: length - 12}]")]
    [InlineData(Blf, "{size: 4}, {id: length, type: u4le}, {size: length - 8},", Word)]
    [InlineData(Pcapng, "{size: 4}, {id: length, type: u4le}, {size: 4}, {size: length - 12},", Word)]
    public void Layout_with_the_shape_of_the_format_gets_its_files(string start, string header, string record) =>
        Assert.Null(Refusal(start, header, record));

    [Theory]
    [InlineData("d4c3b2a1 01000000")]
    [InlineData("444c5401 01000000")]
    [InlineData("4c4f4747 01000000")]
    public void Format_that_only_shares_a_magic_is_read(string start) =>
        Assert.Null(Refusal(start, "{id: magic, size: 4}, {id: version, type: u4le},", Word));

    [Theory]
    [InlineData(Dlt, Word, "dlt")]
    [InlineData(Dlt, Counted, "dlt")]
    [InlineData(Blf, Word, "blf")]
    [InlineData(Blf, Counted, "blf")]
    [InlineData(Pcap, Word, "pcap")]
    public void Layout_of_another_shape_is_refused_them(string start, string record, string format) =>
        Assert.Contains($"the built-in layout '{format}' reads it", Refusal(start, header: "", record));

    [Theory]
    [InlineData(Dlt)]
    [InlineData(Blf)]
    public void Layout_that_reads_only_the_start_gets_the_files(string start) =>
        Assert.Null(Refusal(start, "seq: [{size: 8}, {id: word, type: u4le}, {id: rest, size-eos: true}]"));

    private static string? Refusal(string start, string header, string record) =>
        Refusal(
            start,
            $$"""
            seq: [{{header}} {id: records, type: record, repeat: eos}]
            types:
              record:
                seq: {{record}}
            """
        );

    private static string? Refusal(string start, string keys)
    {
        var layout = LayoutLoader.Parse($"meta: {{id: bench}}\n{keys}");
        byte[] content = [.. Convert.FromHexString(start.Replace(" ", "")), .. new byte[200]];
        var options = new InputOptions { Layout = new LayoutSigns(layout, RecordStream.Find(layout)) };
        using var input = Input.Open(new MemoryStream(content), options);
        return input.IsRefused ? input.Explain("") : null;
    }
}
