using Ingest.Parsers.Buffers;
using Ingest.Parsers.Inputs;

namespace Ingest.Parsers.Interpreting;

/// <summary>What lies after the last byte at hand.</summary>
internal enum BytesAfter
{
    None,

    /// <summary>
    /// More bytes may be read or may still be written, so a question about the end has no answer yet.
    /// </summary>
    Unknown,

    /// <summary>The bytes of later records.</summary>
    More,
}

/// <summary>
/// The bytes under a stream: an input, the part of it in a buffer, or the output of a <c>process</c>.
/// </summary>
internal abstract class ByteSource
{
    public abstract long Length { get; }

    public BytesAfter BytesAfter { get; init; }

    /// <summary>For the output of a <c>process</c>: the input's bytes that it came from.</summary>
    public ByteRange? Origin { get; init; }

    /// <summary>Returns less than <paramref name="count"/> only where the bytes at hand end.</summary>
    public abstract ReadOnlyMemory<byte> Read(long offset, int count);
}

/// <summary>
/// Bytes in memory, which stand at <paramref name="start"/> in <paramref name="whole"/> if they are part of something.
/// </summary>
internal sealed class MemorySource(ReadOnlyMemory<byte> bytes, long start = 0, ByteSource? whole = null) : ByteSource
{
    public override long Length => whole?.Length ?? start + bytes.Length;

    public override ReadOnlyMemory<byte> Read(long offset, int count)
    {
        var skip = offset - start;
        return skip < 0 || skip >= bytes.Length
            ? default
            : bytes.Slice((int)skip, (int)Math.Min(count, bytes.Length - skip));
    }
}

/// <summary>A source of which one range is held, so that reading that range does not go back to the input.</summary>
internal sealed class CopiedSource(ByteRange range, ReadOnlyMemory<byte> bytes) : ByteSource
{
    private readonly MemorySource _copy = new(bytes, range.Start);

    public override long Length => range.Source.Length;

    /// <summary>The range's own source, if the range is too long to hold.</summary>
    public static ByteSource Of(ByteRange range)
    {
        const int StepBytes = 64 << 10;
        if (range.End - range.Start > ByteBuffer.MaxBytes)
        {
            return range.Source;
        }

        var copy = new ByteBuffer();
        for (var offset = range.Start; offset < range.End; offset += StepBytes)
        {
            copy.Write(range.Source.Read(offset, (int)Math.Min(StepBytes, range.End - offset)).Span);
        }

        return new CopiedSource(range, copy.Memory) { BytesAfter = range.Source.BytesAfter };
    }

    public override ReadOnlyMemory<byte> Read(long offset, int count) =>
        (offset >= range.Start && offset + count <= range.End ? _copy : range.Source).Read(offset, count);
}

/// <summary>An input of any size, read through a few cached pages. Threads may share it.</summary>
internal sealed class PagedSource(IInputBytes input) : ByteSource
{
    private const int PageBytes = 4096;

    private readonly Page?[] _pages = new Page?[32];
    private long _length = -1;

    public override long Length => _length >= 0 ? _length : _length = input.Length;

    public override ReadOnlyMemory<byte> Read(long offset, int count)
    {
        var skip = (int)(offset % PageBytes);
        if (skip + (long)count > PageBytes)
        {
            return Fetch(offset, count);
        }

        var number = offset / PageBytes;
        ref var cached = ref _pages[number % _pages.Length];
        var page = cached;
        if (page?.Number != number)
        {
            cached = page = new Page(number, Fetch(number * PageBytes, PageBytes));
        }

        return skip >= page.Bytes.Length ? default : page.Bytes.Slice(skip, Math.Min(count, page.Bytes.Length - skip));
    }

    private ReadOnlyMemory<byte> Fetch(long offset, int count)
    {
        var bytes = GC.AllocateUninitializedArray<byte>(count);
        return bytes.AsMemory(0, input.Read(offset, bytes));
    }

    private sealed record Page(long Number, ReadOnlyMemory<byte> Bytes);
}
