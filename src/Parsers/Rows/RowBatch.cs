using Ingest.Parsers.Values;

namespace Ingest.Parsers.Rows;

/// <summary>Rows of one table in PostgreSQL's binary COPY form, without the signature and the trailer.</summary>
internal sealed class TableRows(ByteBuffer buffer)
{
    internal readonly ByteBuffer Buffer = buffer;

    internal int Count;
}

/// <summary>
/// What decoders made of some input. Decoding appends, so one batch can gather several files or messages. Reuse it.
/// </summary>
internal sealed class RowBatch
{
    private const int MinUsualBytes = 1 << 20;

    /// <summary>Buffers stay for reuse up to this size in all.</summary>
    private readonly int _keptBytes;
    private int _weighedRejects;
    private long _rejectBytes;

    /// <param name="usualBytes">What the batch is meant to hold.</param>
    public RowBatch(int tableCount, int usualBytes = 4 << 20)
    {
        usualBytes = Math.Max(usualBytes, MinUsualBytes);
        _keptBytes = 3 * usualBytes;
        Budget = new RowBudget(usualBytes + (usualBytes / 2));
        var heapBytes = Math.Max(ByteBuffer.DefaultHeapBytes, 2 * usualBytes);
        Action<int> onGrowing = bytes => OnGrowing?.Invoke(bytes);
        Tables = new TableRows[tableCount];
        for (var index = 0; index < tableCount; index++)
        {
            Tables[index] = new TableRows(new ByteBuffer { HeapBytes = heapBytes, OnGrowing = onGrowing });
        }
    }

    /// <summary>By <see cref="Tables.Table.Index"/>.</summary>
    public TableRows[] Tables { get; }

    public List<Reject> Rejects { get; } = [];

    /// <summary>It leaves a margin, so that input which gives a little more than expected still fits.</summary>
    public RowBudget Budget { get; }

    public bool IsFull => Budget.IsSpentBy(this);

    /// <summary>This many rejects fill the batch, however small they are.</summary>
    public int MaxRejects => (int)(Budget.HeldBytes / Reject.OverheadBytes);

    public long ByteCount
    {
        get
        {
            var bytes = 0L;
            foreach (var table in Tables)
            {
                bytes += table.Buffer.Length;
            }

            return bytes;
        }
    }

    /// <summary>About the memory that its rows and rejects take.</summary>
    public long HeldBytes => ByteCount + WeighRejects();

    /// <summary>Lets a decoder watch the size without looking at it for each record.</summary>
    internal Action<int>? OnGrowing { get; set; }

    public void Clear()
    {
        // Each table may have had the whole batch to itself at some time. Those that use their room now keep it.
        var isOversized = Tables.Sum(table => (long)table.Buffer.Capacity) > _keptBytes;
        foreach (var table in Tables)
        {
            table.Buffer.Reset(isOversized ? (int)Math.Min(2L * table.Buffer.Length, _keptBytes) : _keptBytes);
            table.Count = 0;
        }

        Rejects.Clear();
        WeighRejects();
    }

    private long WeighRejects()
    {
        if (_weighedRejects > Rejects.Count)
        {
            _weighedRejects = 0;
            _rejectBytes = 0;
        }

        for (; _weighedRejects < Rejects.Count; _weighedRejects++)
        {
            _rejectBytes += Rejects[_weighedRejects].HeldBytes;
        }

        return _rejectBytes;
    }
}

/// <summary>What became of one framed batch or message. The byte counts add up to its record area.</summary>
internal readonly record struct DecodeCounts(long Records, long LoadedBytes, long RejectedBytes, long SkippedBytes)
{
    public long Bytes => LoadedBytes + RejectedBytes + SkippedBytes;

    public static DecodeCounts operator +(DecodeCounts left, DecodeCounts right) =>
        new(
            left.Records + right.Records,
            left.LoadedBytes + right.LoadedBytes,
            left.RejectedBytes + right.RejectedBytes,
            left.SkippedBytes + right.SkippedBytes
        );
}
