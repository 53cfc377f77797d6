using System.IO.Compression;
using Ingest.Formats.Inputs;
using Ingest.Formats.Inputs.Archives;
using Ingest.Formats.Inputs.Layers;
using Ingest.TestSupport.Workloads;
using static Ingest.Formats.Tests.Inputs.Packing;

namespace Ingest.Formats.Tests.Inputs.Archives;

public sealed class ArchiveTests
{
    private static readonly byte[] Small = Workload.Tagged.Generate(12).Bytes;
    private static readonly byte[] Large = Workload.Tagged.Generate(15_000).Bytes;

    public static TheoryData<string> Tools => ["gzip", "zstd", "lz4"];

    [Theory]
    [InlineData("gzip -1")]
    [InlineData("gzip -9 -c in")]
    [InlineData("zstd")]
    [InlineData("zstd -c --no-check in")]
    [InlineData("zstd --long=24")]
    [InlineData("lz4")]
    [InlineData("lz4 -l")]
    [InlineData("lz4 -B4 -BD")]
    [InlineData("lz4 -B1000 -BD")]
    [InlineData("lz4 -c -B5 -BX --content-size --no-frame-crc in")]
    public void Archive_is_known_by_its_content(string command)
    {
        var noise = new byte[150_000];
        new Random(1).NextBytes(noise);
        byte[] content = [.. Large, .. noise, .. Large];

        AssertUnpacksTo(content, Filter(command, content));
    }

    [Theory]
    [InlineData("gzip")]
    [InlineData("zstd")]
    [InlineData("lz4")]
    [InlineData("lz4 -l")]
    public void Members_are_joined_and_may_be_empty(string command)
    {
        var empty = Filter(command, []);

        AssertUnpacksTo(
            [.. Small, .. Large, .. Small],
            [
                .. empty,
                .. Filter(command, Small),
                .. empty,
                .. Filter(command, Large),
                .. Filter(command, Small),
                .. empty,
            ]
        );
    }

    [Fact]
    public void Gzip_members_may_end_anywhere_in_a_read()
    {
        using var archive = new MemoryStream();
        var start = 0;
        for (var length = 1; start < Large.Length; length++)
        {
            var level = length % 2 == 0 ? CompressionLevel.Fastest : CompressionLevel.NoCompression;
            using var member = new GZipStream(archive, level, leaveOpen: true);
            member.Write(Large, start, Math.Min(length, Large.Length - start));
            start += length;
        }

        AssertUnpacksTo(Large, archive.ToArray());
    }

    [Fact]
    public void Optional_gzip_header_fields_are_passed()
    {
        var plain = Filter("gzip -n", Small);

        AssertUnpacksTo(
            Small,
            [.. plain[..3], 0x1e, .. plain[4..10], 3, 0, 1, 0, 2, .. "name\0comment\0"u8, 0x12, 0x34, .. plain[10..]]
        );
    }

    [Theory]
    [InlineData("zstd")]
    [InlineData("lz4")]
    public void Skippable_frames_are_passed(string command)
    {
        byte[] skippable = [0x5e, 0x2a, 0x4d, 0x18, 3, 0, 0, 0, 1, 2, 3, 0x50, 0x2a, 0x4d, 0x18, 0, 0, 0, 0];

        AssertUnpacksTo(Small, [.. skippable, .. Filter(command, Small), .. skippable]);
    }

    [Theory]
    [MemberData(nameof(Tools))]
    public void Archive_cut_at_any_byte_gives_a_growing_start_and_says_so(string tool)
    {
        var first = Filter(tool, Small);
        byte[] archive = [.. first, .. first];
        byte[] whole = [.. Small, .. Small];
        var previousLength = 0;
        for (var length = 4; length < archive.Length; length++)
        {
            var (content, problem) = Unpack(archive.AsSpan(0, length));

            Assert.True(
                length == first.Length ? problem is null : problem is { IsCut: true },
                $"cut at {length}: {problem}"
            );
            Assert.True(whole.AsSpan().StartsWith(content) && content.Length >= previousLength, $"cut at {length}");
            previousLength = content.Length;
        }

        Assert.Equal(2 * Small.Length, previousLength);
    }

    [Theory]
    [MemberData(nameof(Tools))]
    public void Cut_archive_gives_at_least_what_its_own_tool_recovers(string tool)
    {
        var archive = Filter(tool, Large);
        var cut = archive.AsSpan(0, archive.Length * 2 / 3);

        var (content, problem) = Unpack(cut);

        Assert.Contains($"the {tool} archive is cut short", problem!.Message);
        Assert.InRange(content.Length, Math.Max(Filter($"{tool} -d", cut).Length, Large.Length / 2), Large.Length);
        Assert.True(Large.AsSpan().StartsWith(content));
    }

    [Theory]
    [InlineData("gzip", 8)]
    [InlineData("gzip", 1)]
    [InlineData("zstd", 1)]
    [InlineData("lz4", 1)]
    public void Wrong_checksum_keeps_the_content_and_is_reported(string tool, int fromEnd)
    {
        var archive = Filter(tool, Large);
        archive[^fromEnd] ^= 1;

        var (content, problem) = Unpack(archive);

        Assert.Equal(Large, content.AsSpan());
        Assert.Contains("fails its checksum", problem!.Message);
        Assert.False(problem.IsCut);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5_000)]
    [InlineData(300_000)]
    public void Invalid_gzip_block_keeps_every_byte_before_it(int goodBytes)
    {
        using var archive = new MemoryStream();
        using var gzip = new GZipStream(archive, CompressionLevel.Optimal);
        gzip.Write(Large, 0, goodBytes);
        gzip.Flush();

        var (content, problem) = Unpack([.. archive.ToArray(), .. Enumerable.Repeat((byte)0xff, 100)]);

        Assert.Equal(Large.AsSpan(0, goodBytes), content.AsSpan());
        Assert.Contains("the gzip archive is damaged near byte", problem!.Message);
    }

    [Theory]
    [MemberData(nameof(Tools))]
    public void Flipped_bit_is_reported_or_harmless(string tool)
    {
        var archive = Filter(tool, Small);
        for (var offset = 4; offset < archive.Length; offset++)
        {
            var damaged = archive.ToArray();
            damaged[offset] ^= (byte)(1 << (offset % 8));

            var (content, problem) = Unpack(damaged);

            Assert.True(problem is not null || content.SequenceEqual(Small), $"byte {offset}");
        }
    }

    [Theory]
    [MemberData(nameof(Tools))]
    public void Trailing_bytes_are_reported_unless_they_are_zeros(string tool)
    {
        var archive = Filter(tool, Small);

        var (content, problem) = Unpack([.. archive, 0, 0, .. "tail"u8]);

        Assert.Equal(Small, content);
        Assert.Equal(
            new InputProblem(
                $"the {tool} archive ends at byte {archive.Length}, and the bytes after it, "
                    + $"which are not {tool} data, were not read"
            ),
            problem
        );
        AssertUnpacksTo(Small, [.. archive, .. new byte[100_000]]);
    }

    [Theory]
    [MemberData(nameof(Tools))]
    public void Plain_log_that_starts_like_an_archive_names_the_flag(string tool)
    {
        byte[] log = [.. Filter(tool, Small)[..4], .. Large];

        Assert.Contains("pass --compression none", Unpack(log).Problem!.Message);
        AssertUnpacksTo(log, log, new InputOptions { Compression = Compression.None });
    }

    [Fact]
    public void Damaged_lz4_block_shows_nothing_of_an_earlier_archive()
    {
        byte[] block = [0x1f, (byte)'a', 0, 0, 100, 0xc0, .. "twelve bytes"u8];
        byte[] damaged = [0x04, 0x22, 0x4d, 0x18, 0x60, 0x40, 0x82, (byte)block.Length, 0, 0, 0, .. block, 0, 0, 0, 0];

        var afterLog = Unpack([.. Filter("lz4 -B4", Small), .. damaged]).Content;
        var afterZeros = Unpack([.. Filter("lz4 -B4", new byte[Small.Length]), .. damaged]).Content;

        Assert.Equal(132, afterLog.Length - Small.Length);
        Assert.Equal(afterZeros[Small.Length..], afterLog[Small.Length..]);
    }

    [Fact]
    public void Named_compression_must_fit() =>
        Assert.StartsWith(
            "the input is not a zstd archive",
            Unpack(Filter("gzip", Small), new InputOptions { Compression = Compression.Zstd }).Problem!.Message
        );

    [Fact]
    public void Zstd_window_past_the_limit_is_refused_with_advice() =>
        Assert.Contains("zstd -dc --long=31", Unpack(Filter("cat | zstd --long=28", Large)).Problem!.Message);
}
