using System.Text;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Processes;

namespace Ingest.Parsers.Tests.Processes;

/// <summary>
/// The blocks are written out from the format's description: a token with the two lengths, the literals, and a
/// little-endian distance. A match is 4 bytes longer than its token says.
/// </summary>
public sealed class Lz4BlockTests
{
    private const string TwoLiteralsAndMatchOfSix = "22" + "6162" + "0200";
    private const string TwelveLastLiterals = "c0" + "303132333435363738393031";

    [Theory]
    [InlineData("00", "")]
    [InlineData(TwoLiteralsAndMatchOfSix + TwelveLastLiterals, "abababab012345678901")]
    [InlineData("1f" + "61" + "0100" + "01" + TwelveLastLiterals, "aaaaaaaaaaaaaaaaaaaaa012345678901")]
    public void Whole_block_is_decoded(string block, string content) => Assert.Equal((null, content), Unpack(block));

    [Fact]
    public void Match_near_the_end_is_taken_although_the_library_refuses_it()
    {
        const string block = TwoLiteralsAndMatchOfSix + "10" + "63";

        Assert.True(Lz4Block.Decode(Convert.FromHexString(block), new byte[9], historyBytes: 0) < 0);
        Assert.Equal((null, "ababababc"), Unpack(block));
    }

    [Theory]
    [InlineData("", Decompression.Truncated)]
    [InlineData("f0ff", Decompression.Truncated)]
    [InlineData("3061", Decompression.Truncated)]
    [InlineData("1f610100ff", Decompression.Truncated)]
    [InlineData(TwoLiteralsAndMatchOfSix, Decompression.Truncated)]
    [InlineData("1161", Decompression.Corrupt)]
    [InlineData("106101", Decompression.Corrupt)]
    [InlineData("10610000" + TwelveLastLiterals, Decompression.Corrupt)]
    [InlineData("10610200" + TwelveLastLiterals, Decompression.Corrupt)]
    [InlineData("1f610100ff00" + TwelveLastLiterals, ByteProcess.TooLarge)]
    public void Bad_block_is_named_for_what_is_wrong(string block, string problem) =>
        Assert.Equal(problem, Unpack(block).Problem);

    [Theory]
    [InlineData("2261", "a")]
    [InlineData("22616202", "ab")]
    [InlineData(TwoLiteralsAndMatchOfSix + "c030", "abababab0")]
    [InlineData("226162" + "0300", "ab")]
    public void Cut_block_gives_what_is_sound(string block, string content)
    {
        var window = new byte[100];

        var length = Lz4Block.Salvage(Convert.FromHexString(block), window, historyBytes: 0);

        Assert.Equal(content, Encoding.ASCII.GetString(window, 0, length));
    }

    [Theory]
    [InlineData("lz4 block")]
    [InlineData("lz4 checked")]
    public void Unpacking_a_field_allocates_nothing(string form)
    {
        var packed = Compressed.Pack(form, new byte[1000]);
        var process = new Lz4Process("lz4");
        var output = new ByteBuffer();
        process.Run(packed, default, output, maxBytes: 1000);
        output.Clear();

        var before = GC.GetAllocatedBytesForCurrentThread();
        var problem = process.Run(packed, default, output, maxBytes: 1000);

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.Null(problem);
    }

    private static (string? Problem, string Content) Unpack(string block)
    {
        var output = new ByteBuffer();
        var problem = new Lz4Process("lz4").Run(Convert.FromHexString(block), default, output, maxBytes: 100);
        return (problem, Encoding.ASCII.GetString(output.Span));
    }
}
