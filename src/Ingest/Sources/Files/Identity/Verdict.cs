using Ingest.Sinks.Ledger.Files;

namespace Ingest.Sources.Files.Identity;

/// <summary>What the ledger has that may be the same file.</summary>
/// <param name="ByPlace">
/// Sources last seen in this very file or at its path. They match even if the header was rewritten.
/// </param>
/// <param name="ByKey">Sources with its header that start as it does.</param>
internal sealed record Evidence(KnownPath? Path, IReadOnlyList<KnownSource> ByPlace, IReadOnlyList<KnownSource> ByKey)
{
    /// <summary>
    /// The many sources that start as it does, which are not among <see cref="ByKey"/> until it is surveyed.
    /// </summary>
    public Crowd? UnsurveyedCrowd { get; init; }

    /// <summary>
    /// Those of <see cref="ByPlace"/> whose header means something else to the records, such as another date.
    /// </summary>
    public IReadOnlyList<KnownSource> UnderOtherHeader { get; init; } = [];

    /// <summary>The file's rows use a value that follows its records.</summary>
    public bool RowsUseEnding { get; init; }

    public IEnumerable<KnownSource> Sources => ByPlace.Concat(ByKey).DistinctBy(source => source.Id);

    /// <summary>
    /// Whether the source was loaded from this path: at first, or later, as when its file was rotated and went on
    /// growing.
    /// </summary>
    public bool IsHomeOf(KnownSource source, string name) => Path?.SourceId == source.Id || source.Name == name;
}

/// <summary>What a file is, or what must happen before that can be said.</summary>
internal abstract record Verdict
{
    /// <param name="Replaces">The same content, of which another layout could store no record.</param>
    internal sealed record New(KnownSource? Replaces = null) : Verdict;

    /// <summary>The file is the source, and has something that is not stored yet.</summary>
    internal sealed record Continues(KnownSource Source) : Verdict;

    internal sealed record Repeats(KnownSource Source, bool IsShorter = false) : Verdict;

    internal sealed record Waits(KnownSource Source, string Reason) : Verdict;

    internal sealed record Fails(string Reason) : Verdict;

    /// <summary>The source is being loaded, so what it holds is not known yet.</summary>
    internal sealed record Held(KnownSource Source) : Verdict;

    internal sealed record NeedsReading(IReadOnlyList<KnownSource> Sources) : Verdict;

    internal sealed record NeedsCopies(IReadOnlyList<KnownSource> Sources) : Verdict;

    internal sealed record NeedsSurvey(Crowd Crowd) : Verdict;

    /// <summary>The file must be compared with a source whose records start at another offset.</summary>
    internal sealed record NeedsReadingAsCut(KnownSource Source) : Verdict;

    /// <summary>What is new of the file must be decoded, to learn how much of it would be rejected.</summary>
    internal sealed record NeedsTrial(KnownSource? Source) : Verdict;
}
