using Ingest.Parsers.Framing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Readers;

/// <summary>Opens inputs for one plan. Threads share it, and its readers share their working memory.</summary>
internal sealed class InputReaders(ReadPlan plan)
{
    private readonly ProbePool _probes = new(plan);

    public ReadPlan Plan => plan;

    /// <summary>Reads the input's header. The reader's <see cref="InputReader.State"/> says how that went.</summary>
    /// <param name="isComplete">The input has stopped growing. Only then is its end rejected as truncated.</param>
    /// <param name="writtenEnd">Where the zeros start that fill the rest of a preallocated input.</param>
    public InputReader Open(
        IInputBytes input,
        bool isComplete = true,
        long? writtenEnd = null,
        ContentObserver? observer = null
    )
    {
        var framer = writtenEnd is { } end
            ? new InputFramer(_probes, new InputPrefix(input, end), isComplete: false)
            : new InputFramer(_probes, input, isComplete);
        framer.Observer = observer;
        framer.Open();
        var padding = isComplete && writtenEnd is { } start ? new ZeroPadding(_probes, input, start) : null;
        return new InputReader(framer, padding);
    }

    /// <summary>Opens a stored range of records, which has neither a header nor a footer of its own.</summary>
    public InputReader OpenExcerpt(IInputBytes input, RecordArea area) =>
        new(InputFramer.ForExcerpt(_probes, input, area), padding: null);

    /// <summary>Reads a header alone.</summary>
    /// <exception cref="DataException">The header is bad, or the target cannot take it.</exception>
    public RecordArea ReadHeader(ByteSource source)
    {
        using var lease = _probes.Borrow();
        return InputHeader.Read(lease.Probe, source);
    }
}
