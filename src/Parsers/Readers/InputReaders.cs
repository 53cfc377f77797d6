using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Readers;

/// <summary>Opens inputs for one plan. Threads share it, and its readers share their working memory.</summary>
internal sealed class InputReaders(ReadPlan plan)
{
    private readonly ProbePool _probes = new(plan);

    /// <summary>Reads the input's header. The reader's <see cref="InputReader.State"/> says how that went.</summary>
    /// <param name="isComplete">The input has stopped growing. Only then is its end rejected as truncated.</param>
    /// <param name="writtenEnd">Where the zeros start that fill the rest of a preallocated input.</param>
    public InputReader Open(
        IInputBytes input,
        bool isComplete = true,
        long? writtenEnd = null,
        ContentObserver? observer = null
    ) => InputReader.Open(_probes, input, isComplete, writtenEnd, observer);

    /// <summary>Opens a stored range of records, which has neither a header nor a footer of its own.</summary>
    public InputReader OpenExcerpt(IInputBytes input, RecordArea area) => InputReader.OpenExcerpt(_probes, input, area);

    /// <summary>Reads a header alone.</summary>
    /// <exception cref="DataException">The header is bad, or the target cannot take it.</exception>
    public RecordArea ReadHeader(ByteSource source) => InputHeader.Read(_probes, source);
}
