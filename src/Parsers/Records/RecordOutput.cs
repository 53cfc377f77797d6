namespace Ingest.Parsers.Records;

/// <summary>
/// What decoders made of some input: records in a target's own form, and rejects. Decoding appends, so one output can
/// gather several files or messages. Reuse it.
/// </summary>
internal abstract class RecordOutput(OutputBudget budget)
{
    private int _weighedRejects;
    private long _rejectBytes;

    public List<Reject> Rejects { get; } = [];

    public OutputBudget Budget { get; } = budget;

    public bool IsFull => Budget.IsSpentBy(this);

    /// <summary>This many rejects fill the output, however small they are.</summary>
    public int MaxRejects => (int)(Budget.HeldBytes / Reject.OverheadBytes);

    /// <summary>The bytes that its records take.</summary>
    public abstract long ByteCount { get; }

    /// <summary>About the memory that its records and rejects take.</summary>
    public long HeldBytes => ByteCount + WeighRejects();

    /// <summary>
    /// The target calls this before it takes more memory, so that a decoder can watch the size without looking at it
    /// for each record.
    /// </summary>
    public Action<int>? OnGrowing { get; set; }

    public void Clear()
    {
        ClearRecords();
        Rejects.Clear();
        WeighRejects();
    }

    protected abstract void ClearRecords();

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
