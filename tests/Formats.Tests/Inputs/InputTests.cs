using Ingest.Formats.Inputs;
using Ingest.Formats.Inputs.Archives;
using Ingest.Formats.Inputs.Layers;
using Ingest.TestSupport.Workloads;
using static Ingest.Formats.Tests.Inputs.Packing;

namespace Ingest.Formats.Tests.Inputs;

public sealed class InputTests : IDisposable
{
    private static readonly byte[] Small = Workload.Fixed.Generate(100).Bytes;

    /// <summary>Longer than all that a streamed input keeps.</summary>
    private static readonly byte[] Large = Workload.Fixed.Generate(200_000).Bytes;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Growing_file_is_read_to_the_length_it_had_when_opened()
    {
        var path = _folder.Write("log", Small);
        using var input = Input.Open(path, InputOptions.Default);
        File.AppendAllText(path, "more");

        Assert.Equal(Small, ReadAll(input));
        Assert.Equal(
            (true, Small.Length, Small.Length, null),
            (input.IsPlainFile, input.Length, input.StoredPosition, input.Problem)
        );
    }

    [Fact]
    public void File_that_vanishes_is_read_to_its_end()
    {
        var path = _folder.Write("log", Small);
        using var input = Input.Open(path, InputOptions.Default);
        File.Delete(path);

        Assert.Equal(Small, ReadAll(input));
    }

    [Fact]
    public void File_that_shrinks_says_so()
    {
        var large = new byte[300_000];
        new Random(1).NextBytes(large);
        var path = _folder.Write("log", large);
        using var input = Input.Open(path, InputOptions.Default);
        using (var file = File.Open(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite))
        {
            file.SetLength(100);
        }

        Assert.Equal(large[..FileLayer.HeadBytes], ReadAll(input));
        Assert.Equal("the file shrank from 300,000 to 100 bytes while it was read", input.Problem!.Message);
    }

    [Fact]
    public async Task Named_pipe_is_read_like_a_file()
    {
        var path = _folder.PathOf("pipe");
        Filter($"mkfifo '{path}'", []);
        var writer = Task.Run(() => Filter($"gzip >'{path}'", Small));
        using var input = Input.Open(path, InputOptions.Default);

        Assert.Equal(Small, ReadAll(input));
        Assert.Equal(Small, ReadAll(input));
        Assert.Equal((Compression.Gzip, null), (input.Compression, input.StoredLength));
        await writer;
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Archive_can_be_read_anywhere_from_several_threads(bool needsRandomAccess)
    {
        using var input = Input.Open(
            _folder.Write("log.lz4", Filter("lz4", Large)),
            new InputOptions { NeedsRandomAccess = needsRandomAccess }
        );

        Parallel.For(0, 300, seed =>
        {
            var random = new Random(seed);
            var offset = random.Next(Large.Length);
            var bytes = new byte[random.Next(300_000)];
            var count = input.Read(offset, bytes);
            Assert.Equal(Large.AsSpan(offset, Math.Min(bytes.Length, Large.Length - offset)), bytes.AsSpan(0, count));
        });
        Assert.Equal(Large.Length, input.Length);
        Assert.Equal(0, input.Read(long.MaxValue, new byte[8]));
    }

    [Theory]
    [InlineData("cat", "bad magic.")]
    [InlineData("od -An -tx1", "pass --text hex")]
    [InlineData("base64", "pass --text base64")]
    [InlineData("gzip", "pass --compression none")]
    [InlineData("gzip | head -c 300", "the gzip archive is cut short")]
    [InlineData("tar -cz in", "it looks like a tar archive")]
    public void Failure_is_explained_by_the_packaging(string command, string expected)
    {
        using var input = Input.Open(_folder.Write("log", Filter(command, Small)), InputOptions.Default);
        ReadAll(input);

        Assert.Contains(expected, input.Explain("bad magic."));
    }
}
