using Ingest.Parsers.Buffers;
using Ingest.Parsers.Records;
using Ingest.Sinks.Mapping;

namespace Ingest.Sinks.Rows;

/// <summary>
/// The rows and rejects that decoders made of some input. It follows its catalog: a table that is added later has no
/// rows here until it is given some. One thread uses a batch at a time.
/// </summary>
internal sealed class RowBatch : RecordOutput
{
    private const int MinUsualBytes = 1 << 20;

    private readonly IReadOnlyList<Table> _catalog;

    /// <summary>Buffers stay for reuse up to this size in all.</summary>
    private readonly int _keptBytes;
    private readonly int _heapBytes;
    private TableRows[] _tables = [];

    /// <param name="usualBytes">What the batch is meant to hold.</param>
    public RowBatch(IReadOnlyList<Table> catalog, int usualBytes = 4 << 20)
        : base(BudgetFor(Math.Max(usualBytes, MinUsualBytes)))
    {
        usualBytes = Math.Max(usualBytes, MinUsualBytes);
        _catalog = catalog;
        _keptBytes = 3 * usualBytes;
        _heapBytes = Math.Max(ByteBuffer.DefaultHeapBytes, 2 * usualBytes);
        Queue = catalog is TableCatalog { IsLarge: true } ? new RowQueue(CreateRows(TellOfGrowth)) : null;
        AddNewTables();
    }

    /// <summary>Null if the tables are few enough for rows to go straight to them.</summary>
    public RowQueue? Queue { get; }

    /// <summary>The payloads that did not decode, though their records have rows.</summary>
    public int BadPayloads { get; set; }

    /// <summary>By <see cref="Table.Id"/>, for every table that the catalog has now.</summary>
    public TableRows[] Tables
    {
        get
        {
            if (_tables.Length < _catalog.Count)
            {
                AddNewTables();
            }

            Queue?.DealTo(_tables);
            return _tables;
        }
    }

    /// <summary>Unlike <see cref="Tables"/>, it neither asks the catalog nor deals out the queue.</summary>
    public TableRows[] KnownTables => _tables;

    public override long ByteCount
    {
        get
        {
            if (Queue is not null)
            {
                return Queue.ByteCount;
            }

            var bytes = 0L;
            foreach (var table in _tables)
            {
                bytes += table.Buffer.Length;
            }

            return bytes;
        }
    }

    /// <summary>Where to write a table's next rows. It is good until the batch is next used in any other way.</summary>
    public TableRows RowsOf(int tableId) => Queue?.Begin(tableId) ?? Tables[tableId];

    /// <summary>
    /// For compiled code, whose tables were mapped before any batch was made. A call to add tables would slow its loop
    /// even if it never ran.
    /// </summary>
    public TableRows KnownRowsOf(int tableId) => _tables[tableId];

    /// <summary>Appends rows of another batch for the same tables.</summary>
    public void Append(RowBatch other, RowSlice slice)
    {
        var table = RowsOf(slice.TableId);
        table.Buffer.Write(other.Tables[slice.TableId].Buffer.Span.Slice(slice.Start, slice.ByteCount));
        table.Count += slice.RowCount;
    }

    protected override void ClearRecords()
    {
        // Each table may have had the whole batch to itself at some time. Those that use their room now keep it.
        var isOversized = _tables.Sum(table => (long)table.Buffer.Capacity) > _keptBytes;
        foreach (var table in _tables)
        {
            table.Buffer.Reset(isOversized ? (int)Math.Min(2L * table.Buffer.Length, _keptBytes) : _keptBytes);
            table.Count = 0;
        }

        Queue?.Clear(_keptBytes);
        BadPayloads = 0;
    }

    /// <summary>It leaves a margin, so that input which gives a little more than expected still fits.</summary>
    private static OutputBudget BudgetFor(int usualBytes) => new(usualBytes + (usualBytes / 2));

    private void TellOfGrowth(int bytes) => OnGrowing?.Invoke(bytes);

    private TableRows CreateRows(Action<int>? onGrowing) =>
        new(new ByteBuffer { HeapBytes = _heapBytes, OnGrowing = onGrowing });

    private void AddNewTables()
    {
        // Rows that come from the queue have been counted there.
        Action<int>? onGrowing = Queue is null ? TellOfGrowth : null;
        var known = _tables.Length;
        Array.Resize(ref _tables, _catalog.Count);
        for (var id = known; id < _tables.Length; id++)
        {
            _tables[id] = CreateRows(onGrowing);
        }
    }
}
