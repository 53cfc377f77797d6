namespace Ingest.Parsers.Interpreting;

/// <summary>What the parts of one interpreter share while they read a record.</summary>
internal sealed class InterpreterState
{
    public InterpreterState(Limits limits, ReadMode mode)
    {
        Limits = limits;
        Mode = mode;
        Budget = new RecordBudget(limits, Here);
        Bytes = new ByteReader(limits, Here);
        Transcoder = new Transcoder(Budget, Here);
    }

    public Limits Limits { get; }

    public ReadMode Mode { get; set; }

    /// <summary>The layout's state as it is to be seen now. Without one, a node sees that of its top node.</summary>
    public StateView? View { get; set; }

    public PresentPlace Here { get; } = new();

    public OpenCursors Cursors { get; } = new();

    public RecordBudget Budget { get; }

    public ByteReader Bytes { get; }

    public Transcoder Transcoder { get; }

    public void StartRecord(ByteStream? cursor)
    {
        Budget.Renew();
        Bytes.ForgetSearches();
        Here.Clear();
        View = null;
        Cursors.KeepFirst(0);
        if (cursor is not null)
        {
            Cursors.Add(cursor);
        }
    }

    public void Release()
    {
        StartRecord(cursor: null);
        Transcoder.Release();
    }
}
