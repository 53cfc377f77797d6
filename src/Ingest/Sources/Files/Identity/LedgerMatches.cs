using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Comparing;

namespace Ingest.Sources.Files.Identity;

/// <summary>What the ledger has that may be the same file.</summary>
/// <param name="ByPlace">
/// Sources last seen in this very file or at its path. They match even if the header was rewritten.
/// </param>
/// <param name="ByKey">Sources with its header that start as it does.</param>
internal sealed record LedgerMatches(
    KnownPath? Path,
    IReadOnlyList<KnownSource> ByPlace,
    IReadOnlyList<KnownSource> ByKey
)
{
    /// <summary>Many sources that start as it does. They are not in <see cref="ByKey"/> until it is profiled.</summary>
    public AlikeSources? UncomparedGroup { get; init; }

    /// <summary>
    /// Those of <see cref="ByPlace"/> whose header means something else to the records, such as another date.
    /// </summary>
    public IReadOnlyList<KnownSource> UnderOtherHeader { get; init; } = [];

    /// <summary>Those of <see cref="UnderOtherHeader"/> whose rows lack a value that the header has now.</summary>
    public IReadOnlyList<KnownSource> UnderBlankHeader { get; init; } = [];

    /// <summary>The file's rows use a value that follows its records.</summary>
    public bool RowsUseEnding { get; init; }

    public IEnumerable<KnownSource> Sources => ByPlace.Concat(ByKey).DistinctBy(source => source.Id);

    /// <summary>
    /// Whether the source was loaded from this path: at first, or later, as when its file was rotated and went on
    /// growing.
    /// </summary>
    public bool IsHomeOf(KnownSource source, string name) => Path?.SourceId == source.Id || source.Name == name;
}
