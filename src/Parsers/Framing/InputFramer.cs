using Ingest.Parsers.Decoding;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Rows;

namespace Ingest.Parsers.Framing;

internal enum FramerState
{
    /// <summary>There may be more batches.</summary>
    Reading,

    /// <summary>The input has no bytes.</summary>
    Empty,

    /// <summary>The input is not complete, and what is left of it is not yet a whole header or record.</summary>
    Waiting,

    /// <summary>The header is bad, or nothing decodes in a long start. No batch was given; see <see cref="InputFramer.Problem"/>.</summary>
    Failed,

    /// <summary>Every byte of the record area, or of the range asked for, is in a batch.</summary>
    Finished,
}

/// <summary>Sees each byte of each batch once, in order, before the batch is returned.</summary>
internal delegate void ContentObserver(ReadOnlySpan<byte> bytes);

/// <summary>Reads one input's header, then cuts its records into batches, finding the next good record after damage. Reads block.</summary>
/// <param name="isComplete">Whether the input has stopped growing. Only then is its end rejected as truncated.</param>
internal sealed class InputFramer(LoadPlan plan, IInputBytes input, bool isComplete)
{
    public LoadPlan Plan { get; } = plan;

    public IInputBytes Input { get; } = input;

    public bool IsComplete { get; } = isComplete;

    public FramerState State => throw new NotImplementedException();

    /// <summary>Why the input failed or is waiting, naming the field.</summary>
    public string? Problem => throw new NotImplementedException();

    /// <summary>Where the first record starts.</summary>
    public long RecordsStart => throw new NotImplementedException();

    /// <summary>Where the next batch starts. Once finished, what follows it is the footer.</summary>
    public RecordBoundary Position => throw new NotImplementedException();

    public ContentObserver? Observer { get; set; }

    /// <summary>Reads the header. Call it first, once.</summary>
    public FramerState Open() => throw new NotImplementedException();

    /// <summary>Goes on at the start or end of an earlier batch of this content, and if given stops at the start of another.</summary>
    public void Seek(RecordBoundary from, long? until = null) => throw new NotImplementedException();

    /// <summary>Fills the batch with about <paramref name="targetBytes"/>, at least one record or reject. False if there is none: see <see cref="State"/>.</summary>
    public bool ReadBatch(FramedBatch batch, int targetBytes) => throw new NotImplementedException();

    /// <summary>
    /// Appends the header row, with its child rows, if the layout has a header. Footer columns are NULL until the
    /// framer has finished the record area; a bad footer comes as a reject in the last batch.
    /// </summary>
    public void WriteHeader(long sourceId, RowBatch rows) => throw new NotImplementedException();
}
