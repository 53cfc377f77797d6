using Ingest.Formats.Inputs;

namespace Ingest.Formats.Tests.Inputs.Layers;

public sealed class ChangingFileTests : IDisposable
{
    private const int LargeBytes = 1 << 20;

    private readonly TempFolder _folder = new();

    [Fact]
    public void Small_file_reads_as_it_was_when_it_was_opened()
    {
        var (path, bytes) = Write(5000, seed: 1);
        using var input = Input.Open(path, InputOptions.Default);

        Write(9000, seed: 2);

        Assert.Equal(bytes, Read(input, 0, 9000));
        Assert.False(input.HasChanged);
    }

    /// <summary>The other content may start just as the first did.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(100_000)]
    [InlineData(400_000)]
    public void Large_file_gives_no_byte_of_what_has_overwritten_it(int commonBytes)
    {
        var (path, bytes) = Write(LargeBytes, seed: 1);
        using var input = Input.Open(path, InputOptions.Default);
        Assert.Equal(bytes[..500_000], Read(input, 0, 500_000));

        var (_, other) = Write(LargeBytes, seed: 2);
        File.WriteAllBytes(path, [.. bytes[..commonBytes], .. other[commonBytes..]]);

        Assert.Empty(Read(input, 500_000, 1000));
        Assert.True(input.HasChanged);
    }

    [Fact]
    public void Growth_and_a_patched_header_are_no_change()
    {
        var (path, bytes) = Write(LargeBytes, seed: 1);
        using var input = Input.Open(path, InputOptions.Default);
        input.AllowPatchesBefore(16);

        File.WriteAllBytes(path, [.. new byte[16], .. bytes[16..], 1, 2, 3]);

        Assert.Equal(bytes, Read(input, 0, 2 * LargeBytes));
        Assert.False(input.HasChanged);
    }

    public void Dispose() => _folder.Dispose();

    private static byte[] Read(Input input, long offset, int count)
    {
        var bytes = new byte[count];
        return bytes[..input.Read(offset, bytes)];
    }

    private (string Path, byte[] Bytes) Write(int length, int seed)
    {
        var bytes = new byte[length];
        new Random(seed).NextBytes(bytes);
        return (_folder.Write("log", bytes), bytes);
    }
}
