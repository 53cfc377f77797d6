using Ingest.Parsers.Buffers;
using Ingest.Parsers.Records;

namespace Ingest.Sinks.Rows;

/// <summary>Rows of one table in PostgreSQL's binary COPY form, without the signature and the trailer.</summary>
internal sealed class TableRows(ByteBuffer buffer)
{
    internal readonly ByteBuffer Buffer = buffer;
    internal int Count;
}

/// <summary>The rows and rejects that decoders made of some input.</summary>
internal sealed class RowBatch : RecordOutput
{
    private const int MinUsualBytes = 1 << 20;

    /// <summary>Buffers stay for reuse up to this size in all.</summary>
    private readonly int _keptBytes;

    /// <param name="usualBytes">What the batch is meant to hold.</param>
    public RowBatch(int tableCount, int usualBytes = 4 << 20)
        : base(BudgetFor(Math.Max(usualBytes, MinUsualBytes)))
    {
        usualBytes = Math.Max(usualBytes, MinUsualBytes);
        _keptBytes = 3 * usualBytes;
        var heapBytes = Math.Max(ByteBuffer.DefaultHeapBytes, 2 * usualBytes);
        Action<int> onGrowing = bytes => OnGrowing?.Invoke(bytes);
        Tables = new TableRows[tableCount];
        for (var index = 0; index < tableCount; index++)
        {
            Tables[index] = new TableRows(new ByteBuffer { HeapBytes = heapBytes, OnGrowing = onGrowing });
        }
    }

    /// <summary>By <see cref="Table.Id"/>.</summary>
    public TableRows[] Tables { get; }

    public override long ByteCount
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

    protected override void ClearRecords()
    {
        // Each table may have had the whole batch to itself at some time. Those that use their room now keep it.
        var isOversized = Tables.Sum(table => (long)table.Buffer.Capacity) > _keptBytes;
        foreach (var table in Tables)
        {
            table.Buffer.Reset(isOversized ? (int)Math.Min(2L * table.Buffer.Length, _keptBytes) : _keptBytes);
            table.Count = 0;
        }
    }

    /// <summary>It leaves a margin, so that input which gives a little more than expected still fits.</summary>
    private static OutputBudget BudgetFor(int usualBytes) => new(usualBytes + (usualBytes / 2));
}
