using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing;

/// <summary>How the reading of one input stands, and why.</summary>
internal sealed class ReaderStatus
{
    public ReaderState State { get; private set; }

    /// <summary>Why the input failed or is waiting, naming the field.</summary>
    public string? Problem { get; private set; }

    /// <summary>What failed the input, with the field's place.</summary>
    public Reject? Failure { get; private set; }

    public void MarkEmpty() => State = ReaderState.Empty;

    public void Resume()
    {
        State = ReaderState.Reading;
        Problem = null;
    }

    public void Wait(string reason)
    {
        State = ReaderState.Waiting;
        Problem = reason;
    }

    public void Fail(Reject cause, string reason)
    {
        State = ReaderState.Failed;
        Problem = reason;
        Failure = cause with { Reason = reason };
    }

    public void CopyFrom(ReaderStatus other)
    {
        State = other.State;
        Problem = other.Problem;
        Failure = other.Failure;
    }

    public void Finish() => State = ReaderState.Finished;
}
