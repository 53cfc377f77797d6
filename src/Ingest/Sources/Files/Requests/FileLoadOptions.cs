using Ingest.Formats.Inputs;

namespace Ingest.Sources.Files.Requests;

internal sealed record FileLoadOptions
{
    public InputOptions Input { get; init; } = InputOptions.Default;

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
