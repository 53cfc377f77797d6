using System.Runtime.InteropServices;
using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Tests.Buffers;

public sealed class SpillTests
{
    [Fact]
    public void Buffer_keeps_its_content_when_it_leaves_the_heap_and_comes_back_when_it_is_reset()
    {
        var content = new byte[5 << 20];
        new Random(1).NextBytes(content);
        var buffer = new ByteBuffer { HeapBytes = 1000 };

        foreach (var piece in content.Chunk(777))
        {
            buffer.Write(piece);
        }

        Assert.False(MemoryMarshal.TryGetArray(buffer.Memory, out _));
        Assert.True(buffer.Memory.Span.SequenceEqual(content));
        buffer.Reset(keepBytes: 1000);
        buffer.WriteByte(7);
        Assert.True(MemoryMarshal.TryGetArray(buffer.Memory, out var onHeap));
        Assert.Equal([7], onHeap.ToArray());
    }

    [Fact]
    public void Content_that_was_taken_outlives_its_buffer()
    {
        var buffer = new ByteBuffer { HeapBytes = 0 };
        buffer.Append(ByteBuffer.LargeBytes).Fill(9);

        var taken = buffer.Take();
        buffer.Append(ByteBuffer.LargeBytes).Clear();
        buffer.Reset(keepBytes: 0);
        GC.Collect();
        GC.WaitForPendingFinalizers();

        Assert.Equal(ByteBuffer.LargeBytes, taken.Span.Count((byte)9));
        GC.KeepAlive(taken);
    }
}
