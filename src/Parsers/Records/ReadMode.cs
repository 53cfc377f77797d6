using Ingest.Parsers.Model;

namespace Ingest.Parsers.Records;

/// <summary>How much of each record a decoder reads. Both decoders take the same modes.</summary>
internal sealed record ReadMode
{
    public bool WritesOutput { get; init; }

    /// <summary>Fields whose bytes are passed over unread.</summary>
    public IReadOnlySet<Field>? Opaque { get; init; }

    /// <summary>Passes over <c>contents</c>, <c>valid</c> and checksums.</summary>
    public bool SkipsChecks { get; init; }

    /// <summary>Holds records to their <c>-usual</c> rules too.</summary>
    public bool ChecksUsual { get; init; }

    /// <summary>
    /// The records have passed this mode already, so the checksums that it verified need not be summed again.
    /// </summary>
    public ReadMode? Passed { get; init; }
}
