using Ingest.Formats.Inputs;
using Ingest.Formats.Inputs.Archives;
using Ingest.Parsers.Inputs;
using static Ingest.Formats.Tests.Inputs.Packing;

namespace Ingest.Formats.Tests.Inputs.Archives;

public sealed class CompressionFormatsTests
{
    /// <summary>A choice of --compression that has no format would read its files without unpacking them.</summary>
    [Fact]
    public void Every_choice_has_a_format_that_reads_what_its_tool_writes()
    {
        var content = "some content"u8.ToArray();
        var kinds = Enum.GetValues<Compression>().Except([Compression.Auto, Compression.None]);

        Assert.All(kinds, kind =>
        {
            var archive = Filter(kind.ToString().ToLowerInvariant(), content);

            Assert.Equal(kind, CompressionFormats.Recognise(new MemoryInput(archive))?.Kind);
            AssertUnpacksTo(content, archive, new InputOptions { Compression = kind });
        });
    }

    [Theory]
    [InlineData("gzip", null)]
    [InlineData("zstd", "zstd")]
    [InlineData("lz4", "lz4")]
    public void Only_a_format_with_skippable_frames_is_recognised_after_one(string tool, string? expected)
    {
        byte[] archive = [0x50, 0x2a, 0x4d, 0x18, 1, 0, 0, 0, 7, .. Filter(tool, "some content"u8)];

        Assert.Equal(expected, CompressionFormats.Recognise(new MemoryInput(archive))?.Name);
    }
}
