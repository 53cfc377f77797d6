using Ingest.Formats.Inputs;

namespace Ingest.Sources.Files;

internal sealed record FileLoadOptions
{
    public InputOptions Input { get; init; } = InputOptions.Default;

    public Func<Stream> OpenStandardInput { get; init; } = () => Stream.Null;

    public DedupeRule Dedupe { get; init; }

    /// <summary>Zeros at the end of a file are room that its writer has not filled yet.</summary>
    public bool IsPreallocated { get; init; }

    /// <summary>
    /// Takes a claimed source over once without waiting for its lease, as its holder is most likely the same command,
    /// killed.
    /// </summary>
    public bool TakesOver { get; init; }

    /// <summary>Checks only the start and the last stored bytes of a large file that has grown in place.</summary>
    public bool TrustsGrowth { get; init; }

    /// <summary>
    /// A file fails, before anything of it is stored, if a larger share of its bytes would be rejected.
    /// </summary>
    public double? MaxRejectShare { get; init; }
}

/// <param name="IsComplete">The file has stopped growing, so an unfinished end is damage.</param>
internal sealed record FileRequest(string Path, bool IsComplete)
{
    /// <summary>
    /// Where the zeros at its end began when it was last read. If that has moved, it is not complete.
    /// </summary>
    public long? WrittenEnd { get; init; }

    /// <summary>
    /// All of it is to be compared with the ledger, and the report is to have a <see cref="FileSeal"/>.
    /// </summary>
    public bool WantsSeal { get; init; }

    /// <summary>The seal is to have a hash in any case.</summary>
    public bool WantsHash { get; init; }
}
