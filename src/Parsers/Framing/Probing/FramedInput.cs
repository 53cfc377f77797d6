using Ingest.Parsers.Inputs;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing.Probing;

/// <summary>Sees each byte of each batch once, in order, before the batch is returned.</summary>
internal delegate void ContentObserver(ReadOnlySpan<byte> bytes);

/// <summary>An input whose header has been read, as the framer takes it.</summary>
/// <param name="IsComplete">The input has stopped growing. Only then is its end rejected as truncated.</param>
internal sealed record FramedInput(IInputBytes Bytes, RecordArea Area, bool IsComplete)
{
    /// <summary>The input is a stored range, whose end says nothing of how the real input ended.</summary>
    public bool IsExcerpt { get; init; }

    public ContentObserver? Observer { get; init; }
}
