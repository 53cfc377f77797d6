using Ingest.Parsers.Inputs;

namespace Ingest.Parsers.Interpreting;

/// <summary>An input of any size, read through a few cached pages. Threads may share it.</summary>
internal sealed class PagedSource(IInputBytes input) : ByteSource
{
    private const int PageBytes = 4096;

    private readonly Page?[] _pages = new Page?[32];
    private long _length = -1;

    public override long Length
    {
        get
        {
            if (_length < 0)
            {
                _length = input.Length;
            }

            return _length;
        }
    }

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
            page = new Page(number, Fetch(number * PageBytes, PageBytes));
            cached = page;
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
