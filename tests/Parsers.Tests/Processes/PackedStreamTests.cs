using Ingest.Parsers.Processes;
using static Ingest.Parsers.Tests.Processes.ProcessCalls;

namespace Ingest.Parsers.Tests.Processes;

public sealed class PackedStreamTests
{
    private const string JavaHeader = "82534e4150505900 00000001 00000001";
    private const string FramedMark = "ff060000 734e61507059";

    public static TheoryData<string> Forms => [.. ToolPacked.Forms];

    [Theory]
    [MemberData(nameof(Forms))]
    public void What_the_tools_packed_comes_back_alone_and_joined(string form)
    {
        var packed = ToolPacked.Bytes(form);
        var plain = ToolPacked.Plain;

        Assert.Equal(plain, Run(NameOf(form), packed, maxBytes: plain.Length).Output);
        Assert.Equal([.. plain, .. plain], Run(NameOf(form), [.. packed, .. packed, 0, 0]).Output);
        Assert.Equal(ByteProcess.TooLarge, Run(NameOf(form), packed, maxBytes: plain.Length - 1).Problem);
        Assert.Equal(Decompression.TrailingBytes, Run(NameOf(form), [.. packed, 1]).Problem);
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void Cut_or_damaged_stream_never_gives_other_bytes(string form)
    {
        var packed = ToolPacked.Bytes(form);
        for (var index = 0; index < packed.Length; index++)
        {
            var damaged = packed.ToArray();
            damaged[index] ^= (byte)(1 << (index % 8));
            var (problem, output) = Run(NameOf(form), damaged);

            Assert.True(problem is not null || output.SequenceEqual(ToolPacked.Plain), $"byte {index}");
            Assert.Equal(Decompression.Truncated, Run(NameOf(form), packed[..index]).Problem);
        }
    }

    [Fact]
    public void Xz_takes_memory_for_its_content_and_not_for_the_dictionary_that_it_states()
    {
        var before = GC.GetAllocatedBytesForCurrentThread();

        var (problem, _) = Run("xz", ToolPacked.Bytes("xz dictionary"));

        Assert.Null(problem);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
    }

    [Fact]
    public void Xz_filter_for_machine_code_is_refused_in_words()
    {
        var start = Loaded.Hex("fd377a585a000004e6d6b44602010400210116000d86351f");

        Assert.Contains("filter other than LZMA2", Run("xz", start).Problem);
    }

    [Theory]
    [InlineData("00", "")]
    [InlineData("07 08786162 0102", "78616261626162")]
    [InlineData("03 0061 070100 0000", "616161")]
    [InlineData("01 f400 00 61", "61")]
    [InlineData($"{JavaHeader} 00000003 010061  {JavaHeader} 00000004 02046263", "616263")]
    [InlineData($"{FramedMark} fe020000 0000  80010000 07", "")]
    public void Snappy_reads_each_kind_of_element_and_stream(string input, string expected)
    {
        var (problem, output) = Run("snappy", Loaded.Hex(input));

        Assert.Equal((null, expected), (problem, Convert.ToHexStringLower(output)));
    }

    [Theory]
    [InlineData("05 0061 0102", Decompression.Corrupt)]
    [InlineData("01 046162", Decompression.Corrupt)]
    [InlineData("ffffffff0f 0061", Decompression.Truncated)]
    [InlineData($"{JavaHeader} 00000004 010061", Decompression.Truncated)]
    [InlineData($"{FramedMark} 02000000", Decompression.Corrupt)]
    [InlineData($"{FramedMark} 01050000 00000000 61", Decompression.WrongChecksum)]
    public void Bad_snappy_data_is_a_problem(string input, string expected) =>
        Assert.Equal(expected, Run("snappy", Loaded.Hex(input)).Problem);
}
