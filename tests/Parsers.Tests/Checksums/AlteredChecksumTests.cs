using Ingest.Parsers.Checksums;
using Ingest.Parsers.Planning;

namespace Ingest.Parsers.Tests.Checksums;

public sealed class AlteredChecksumTests
{
    private const string Internet = "-checksum: internet";
    private const string Zeroed = "-checksum: {algorithm: internet, zeroed: true}";

    [Theory]
    // The example of RFC 1071, in a field of either byte order.
    [InlineData($"{{size: 8}}, {{id: sum, type: u2be, {Internet}}}", "0001f203f4f5f6f7 220d", true)]
    [InlineData($"{{size: 8}}, {{id: sum, type: u2le, {Internet}}}", "0001f203f4f5f6f7 220d", true)]
    [InlineData($"{{size: 8}}, {{id: sum, type: u2le, {Internet}}}", "0001f203f4f5f6f7 0d22", false)]
    [InlineData($"{{size: 3}}, {{id: sum, size: 2, {Internet}}}", "0001f2 0dfe", true)]
    [InlineData($"{{size: 4}}, {{id: sum, type: u2, {Internet}}}", "f0000fff 0000", true)]
    [InlineData($"{{size: 4}}, {{id: sum, type: u2, {Internet}}}", "f0000fff ffff", true)]
    [InlineData($"{{size: 4}}, {{id: sum, type: u2, {Internet}}}", "00000000 ffff", true)]
    [InlineData($"{{size: 4}}, {{id: sum, type: u2, {Internet}}}", "00000000 0000", false)]
    // An IPv4 header.
    [InlineData(
        $"{{size: 10}}, {{id: sum, type: u2, {Zeroed}}}, {{size: 8}}",
        "45000073000040004011 b861 c0a80001c0a800c7",
        true
    )]
    [InlineData(
        $"{{size: 10}}, {{id: sum, type: u2, {Zeroed}}}, {{size: 8}}",
        "45000073000040004011 b861 c0a80001c0a800c8",
        false
    )]
    [InlineData($"{{size: 1}}, {{id: sum, type: u2, {Zeroed}}}, {{size: 2}}", "12 97cb 3456", true)]
    // These three are from zlib.
    [InlineData("{size: 2}, {id: sum, type: u4, -checksum: {algorithm: crc-32, zeroed: true}}", "6162 91985971", true)]
    [InlineData(
        "{size: 2}, {id: sum, type: u4, -checksum: {algorithm: crc-32, append: [1, 2]}}",
        "6162 1e980059",
        true
    )]
    [InlineData(
        "{id: sum, type: u4, -checksum: {algorithm: adler32, zeroed: true, append: n + 1}}, {id: n, type: u1}",
        "001c0010 07",
        true
    )]
    public void Record_passes_only_with_its_sum(string fields, string hex, bool passes)
    {
        var loaded = new Loaded(LayoutOf(fields), hex);

        Assert.Null(loaded.Plan.InterpreterReason);
        Assert.Equal(passes, loaded.Rejects.Count == 0);
        Assert.Equal(passes ? 1 : 0, loaded.Rows("items").Count());
    }

    [Fact]
    public void Switch_chooses_the_appended_byte_and_names_a_value_that_it_lacks()
    {
        const string Append = "{switch-on: kind, cases: {1: 0x10, 2: 0x20}}";
        var loaded = new Loaded(
            LayoutOf(
                "{contents: [0xaa, 0x55]}, {id: kind, type: u1}, "
                    + $"{{id: sum, type: u1, -checksum: {{algorithm: sum8, from: kind, append: {Append}}}}}"
            ),
            "aa55 01 11  aa55 03 33  aa55 02 22  aa55 01 11"
        );

        Assert.Equal(["0 1", "8 2", "12 1"], loaded.Rows("items"));
        Assert.Contains("kind is 3, which 'append' does not list", Assert.Single(loaded.Rejects).Reason);
    }

    [Fact]
    public void Reject_does_not_show_a_sum_that_would_give_a_secret_away()
    {
        var loaded = new Loaded(
            "params: [{id: key, type: u1, -secret: true}]\n"
                + LayoutOf("{size: 1}, {id: sum, type: u1, -checksum: {algorithm: xor8, append: _root.key}}"),
            "00 5a  00 01",
            new ReadOptions { Parameters = new Dictionary<string, string> { ["key"] = "0x5a" } }
        );

        Assert.Contains("stored 0x01, computed from a secret", Assert.Single(loaded.Rejects).Reason);
    }

    [Theory]
    [InlineData("internet")]
    [InlineData("fletcher32")]
    [InlineData("crc-32")]
    [InlineData("xor8")]
    public void Pieces_that_end_inside_a_word_sum_as_one_run(string algorithm)
    {
        var checksum = Checksum.Named(algorithm);
        var random = new Random(1);
        for (var trial = 0; trial < 300; trial++)
        {
            var bytes = new byte[random.Next(40)];
            random.NextBytes(bytes);
            var end = random.Next(bytes.Length + 1);
            var holeStart = random.Next(end + 1);
            var hole = holeStart..random.Next(holeStart, end + 1);

            var altered = checksum.ComputeAltered(bytes.AsSpan(..end), hole, suffix: bytes.AsSpan(end..));

            bytes.AsSpan(hole).Clear();
            Assert.Equal(checksum.Compute(bytes), altered);
        }
    }

    [Fact]
    public void Index_gives_the_internet_sum_of_a_range_at_any_alignment()
    {
        var checksum = Checksum.Named("internet").ForBigEndianField();
        var run = new byte[3001];
        new Random(1).NextBytes(run);
        var index = checksum.CreateIndex();

        Assert.All([0, 1, 700, 701], from =>
            Assert.Equal(checksum.Compute(run.AsSpan(from)), index.Compute(run, from))
        );
    }

    private static string LayoutOf(string fields) =>
        $"seq: [{{id: items, type: item, repeat: eos}}]\ntypes: {{item: {{seq: [{fields}]}}}}";
}
