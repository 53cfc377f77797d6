using Ingest.Formats.Inputs.Layers;
using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Inputs.Text;

/// <summary>
/// Where messages end, as their reader reports it. The latest page of them is in memory, and the earlier pages are in
/// a temporary file.
/// It may be used from several threads.
/// </summary>
internal sealed class MessageIndex : IDisposable
{
    public const int PageMessages = 32 << 10;

    private readonly Lock _lock = new();

    /// <summary>The end of the last message of each page in the file.</summary>
    private readonly List<long> _pageEnds = [];

    /// <summary>Where each page starts in the file.</summary>
    private readonly List<long> _pagePositions = [];
    private Page _latest = new(start: 0);
    private Page? _recalled;
    private FileStream? _file;

    /// <summary>The end of the last message that is known.</summary>
    public long End
    {
        get
        {
            lock (_lock)
            {
                return _latest.End;
            }
        }
    }

    /// <summary>A reader that starts again reports the same messages, which are passed over.</summary>
    public void Add(long end, string? flaw)
    {
        lock (_lock)
        {
            if (end <= _latest.End)
            {
                return;
            }

            if (_latest.Ends.Count == PageMessages)
            {
                StoreLatest();
            }

            _latest.Add(end, flaw);
        }
    }

    /// <summary>The message that holds the offset; null from <see cref="End"/> on.</summary>
    public InputMessage? Find(long offset)
    {
        lock (_lock)
        {
            if (offset >= _latest.Start)
            {
                return offset < _latest.End ? _latest.Find(offset) : null;
            }

            if (_recalled is null || !_recalled.Holds(offset))
            {
                _recalled = Recall(FirstAfter(_pageEnds, offset));
            }

            return _recalled.Find(offset);
        }
    }

    public void Dispose() => _file?.Dispose();

    private static int FirstAfter(List<long> ends, long offset)
    {
        var index = ends.BinarySearch(offset);
        return index >= 0 ? index + 1 : ~index;
    }

    private void StoreLatest()
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        for (var index = 0; index < PageMessages; index++)
        {
            writer.Write7BitEncodedInt64(_latest.Ends[index] - _latest.StartOf(index));
            writer.Write(_latest.Flaws.GetValueOrDefault(index, ""));
        }

        var position = _file?.Length ?? 0;
        SpoolFile.Write(ref _file, position, bytes.GetBuffer().AsSpan(0, (int)bytes.Length));
        _pagePositions.Add(position);
        _pageEnds.Add(_latest.End);
        _latest = new Page(_latest.End);
    }

    private Page Recall(int number)
    {
        var start = _pagePositions[number];
        var isLast = number == _pagePositions.Count - 1;
        var end = isLast ? _file!.Length : _pagePositions[number + 1];
        var bytes = new byte[end - start];
        _file!.Position = start;
        _file.ReadExactly(bytes);

        using var reader = new BinaryReader(new MemoryStream(bytes));
        var page = new Page(number == 0 ? 0 : _pageEnds[number - 1]);
        while (page.Ends.Count < PageMessages)
        {
            var length = reader.Read7BitEncodedInt64();
            var flaw = reader.ReadString();
            page.Add(page.End + length, flaw == "" ? null : flaw);
        }

        return page;
    }

    private sealed class Page(long start)
    {
        public long Start => start;

        public long End => StartOf(Ends.Count);

        public List<long> Ends { get; } = [];

        public Dictionary<int, string> Flaws { get; } = [];

        public long StartOf(int index) => index == 0 ? start : Ends[index - 1];

        public bool Holds(long offset) => offset >= Start && offset < End;

        public void Add(long end, string? flaw)
        {
            if (flaw is not null)
            {
                Flaws[Ends.Count] = flaw;
            }

            Ends.Add(end);
        }

        public InputMessage Find(long offset)
        {
            var index = FirstAfter(Ends, offset);
            return new InputMessage(StartOf(index), Ends[index], Flaws.GetValueOrDefault(index));
        }
    }
}
