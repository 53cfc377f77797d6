using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Comparing;

namespace Ingest.Sources.Files.Identity;

/// <summary>What a file is, or what must be read before that can be said.</summary>
internal abstract record Identification
{
    /// <summary>The file is a new source.</summary>
    /// <param name="Replaces">
    /// The same content, of which another layout could store no record, or whose header was not filled in yet.
    /// </param>
    internal sealed record New(KnownSource? Replaces = null) : Identification;

    /// <summary>The file is the source, and has something that is not stored yet.</summary>
    internal sealed record Continues(KnownSource Source) : Identification;

    /// <summary>All that the file has is stored as the source.</summary>
    internal sealed record Repeats(KnownSource Source, bool IsShorter = false) : Identification;

    /// <summary>The file may be the start of the source, so nothing loads for now.</summary>
    internal sealed record Waits(KnownSource Source, string Reason) : Identification;

    internal sealed record Fails(string Reason) : Identification;

    /// <summary>The source is being loaded, so what it holds is not known yet.</summary>
    internal sealed record Busy(KnownSource Source) : Identification;

    /// <summary>The file must be hashed and compared with the sources.</summary>
    internal sealed record NeedsReading(IReadOnlyList<KnownSource> Sources) : Identification;

    /// <summary>The stored hashes cannot tell, so it must be compared with files that hold the sources.</summary>
    internal sealed record NeedsCopies(IReadOnlyList<KnownSource> Sources) : Identification;

    /// <summary>The file must be read whole, to tell it from many sources that start as it does.</summary>
    internal sealed record NeedsProfile(AlikeSources Group) : Identification;

    /// <summary>The file must be compared with a source whose records start at another offset.</summary>
    internal sealed record NeedsShiftedReading(KnownSource Source) : Identification;

    /// <summary>What is new of the file must be decoded, to learn how much of it would be rejected.</summary>
    internal sealed record NeedsRejectTrial(KnownSource? Source) : Identification;
}
