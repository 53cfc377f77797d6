using Ingest.Parsers.Inputs;
using Ingest.Settings;

namespace Ingest.Sources.Files;

internal sealed record FileLoadOptions
{
    public InputOptions Input { get; init; } = InputOptions.Default;

    public Func<Stream> OpenStandardInput { get; init; } = () => Stream.Null;

    public DedupeRule Dedupe { get; init; }

    /// <summary>Zeros at the end of a file are room that its writer has not filled yet.</summary>
    public bool IsPreallocated { get; init; }

    /// <summary>Takes a claimed source over once without waiting for its lease, as its holder is most likely the same command, killed.</summary>
    public bool TakesOver { get; init; }

    /// <summary>Checks only the start and the last stored bytes of a large file that has grown in place.</summary>
    public bool TrustsGrowth { get; init; }
}

/// <param name="IsComplete">The file has stopped growing, so an unfinished end is damage.</param>
internal sealed record FileRequest(string Path, bool IsComplete);
