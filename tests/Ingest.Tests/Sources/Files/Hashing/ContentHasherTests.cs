using System.IO.Hashing;
using Ingest.Parsers.Inputs;
using Ingest.Sources.Files.Hashing;

namespace Ingest.Tests.Sources.Files.Hashing;

public sealed class ContentHasherTests
{
    private const int Block = 65_536;

    private static readonly byte[] Content = new Random(1).GetItems<byte>(
        [.. Enumerable.Range(0, 256).Select(value => (byte)value)],
        5 * Block
    );

    [Theory]
    [InlineData(0)]
    [InlineData(100)]
    [InlineData(Block)]
    [InlineData((3 * Block) + 17)]
    public void Hash_is_the_documented_chain_of_blocks(int length)
    {
        var chain = new byte[16];
        var start = 0;
        for (; start + Block <= length; start += Block)
        {
            chain = XxHash128.Hash([.. chain, .. Content[start..(start + Block)]]);
        }

        Assert.Equal(XxHash128.Hash([.. chain, .. Content[start..length]]), DigestOf(length).Hash.ToByteArray());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(40)]
    [InlineData(Block - 1)]
    public void Digest_does_not_depend_on_how_the_bytes_are_cut(int pieceBytes)
    {
        var hasher = new ContentHasher();
        foreach (var piece in Content.Chunk(pieceBytes))
        {
            hasher.Append(piece);
        }

        Assert.Equal(
            DigestOf(Content.Length).ToStored(end: default).Hashes,
            hasher.ToDigest().ToStored(end: default).Hashes
        );
    }

    [Theory]
    [InlineData(5)]
    [InlineData(Block)]
    [InlineData(Block + 1)]
    [InlineData(2 * Block)]
    [InlineData((4 * Block) - 1)]
    public void Resuming_needs_only_the_last_two_blocks(int length)
    {
        var input = Content.ToArray();
        input.AsSpan(0, Math.Max(0, length - (2 * Block))).Clear();

        var hasher = ContentHasher.Resume(DigestOf(length), new MemoryInput(input), recordsStart: 0)!;
        hasher.Append(Content.AsSpan(length));

        Assert.Equal(
            DigestOf(Content.Length).ToStored(end: default).Hashes,
            hasher.ToDigest().ToStored(end: default).Hashes
        );
    }

    [Fact]
    public void Resuming_notices_other_bytes_in_the_last_block() =>
        Assert.Null(
            ContentHasher.Resume(
                DigestOf(3 * Block),
                new MemoryInput(FileScenario.Flipped(Content, (2 * Block) + 5)),
                recordsStart: 0
            )
        );

    [Fact]
    public void Stored_hashes_grow_by_32_bytes_each_time_the_content_doubles() =>
        Assert.Equal(
            32,
            DigestOf(4 * Block).ToStored(end: default).Hashes.Length
                - DigestOf(2 * Block).ToStored(end: default).Hashes.Length
        );

    private static ContentDigest DigestOf(int length)
    {
        var hasher = new ContentHasher();
        hasher.Append(Content.AsSpan(0, length));
        return hasher.ToDigest();
    }
}
