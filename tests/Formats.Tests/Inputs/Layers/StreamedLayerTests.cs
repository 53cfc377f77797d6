using Ingest.Formats.Inputs.Layers;
using Ingest.TestSupport.Workloads;
using static Ingest.Formats.Tests.Inputs.Packing;

namespace Ingest.Formats.Tests.Inputs.Layers;

public sealed class StreamedLayerTests
{
    /// <summary>Longer than all that the layer keeps.</summary>
    private static readonly byte[] Large = Workload.Fixed.Generate(200_000).Bytes;

    [Fact]
    public void Header_and_recent_bytes_are_read_again_without_a_restart()
    {
        var startCount = 0;
        using var layer = new StreamedLayer(() => Start(ref startCount));
        var bytes = new byte[1000];

        Assert.Equal(Large.Length, layer.Length);
        layer.Read(0, bytes);
        layer.Read(Large.Length - StreamedLayer.RecentBytes, bytes);

        Assert.Equal(1, startCount);
    }

    [Fact]
    public void Restarts_are_bounded()
    {
        var startCount = 0;
        using var layer = new StreamedLayer(() => Start(ref startCount));

        for (var pass = 0; pass < 3 * StreamedLayer.MaxRestarts; pass++)
        {
            Assert.Equal(Large, ReadAll(layer).AsSpan());
        }

        Assert.Equal(StreamedLayer.MaxRestarts + 2, startCount);
    }

    private static ForwardStreamReader Start(ref int startCount)
    {
        startCount++;
        return new ForwardStreamReader(new MemoryStream(Large));
    }
}
