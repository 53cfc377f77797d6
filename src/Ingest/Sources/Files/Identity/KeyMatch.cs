using Ingest.Sources.Files.Comparing;

namespace Ingest.Sources.Files.Identity;

/// <summary>The sources whose keys a file's key starts, or that start it.</summary>
/// <param name="SourceIds">Null if there are many, and the file must be profiled to tell them apart.</param>
internal sealed record KeyMatch(IReadOnlyList<long>? SourceIds, AlikeSources? Group = null)
{
    public static readonly KeyMatch None = new([]);
}
