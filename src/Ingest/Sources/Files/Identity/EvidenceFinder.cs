using Ingest.Parsers.Planning;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files.Loading;
using Npgsql;

namespace Ingest.Sources.Files.Identity;

/// <summary>Asks the ledger about a group of files, in the same few queries however many they are.</summary>
internal sealed class EvidenceFinder(TablePlan plan, string schema, DedupeRule dedupe)
{
    private readonly HeaderMeaning _headerMeaning = new(plan.Read);

    public KeySearch Keys { get; } = new(schema, dedupe);

    public async Task<List<Evidence>> FindAsync(
        NpgsqlConnection connection,
        IReadOnlyList<FileComparison> comparisons,
        CancellationToken cancellation
    )
    {
        List<OpenFile> files = [.. comparisons.Select(comparison => comparison.File)];
        var places = await FindPlacesAsync(connection, files, cancellation);
        var matches = await Keys.FindAsync(connection, comparisons, cancellation);
        var idsByKey = matches.SelectMany(match => match.SourceIds ?? []);
        long[] ids = [.. places.SelectMany(place => place.SourceIds).Concat(idsByKey).Distinct()];
        var sources = await FileLookup.ReadSourcesAsync(connection, schema, ids, cancellation);
        IEnumerable<KnownSource> Sources(IEnumerable<long> wanted) =>
            wanted.Select(sources.GetValueOrDefault).OfType<KnownSource>();

        List<Evidence> found = [];
        foreach (var (file, place, match) in files.Zip(places, matches))
        {
            foreach (var id in match.SourceIds ?? [])
            {
                match.Crowd?.Update(id, sources.GetValueOrDefault(id));
            }

            // A crowd names only as many as are needed, so it is asked again if one has been forgotten.
            var isNarrowed = match.SourceIds?.All(sources.ContainsKey) == true;
            var alike = (match.SourceIds ?? []).Union(place.SourceIds.Where(id => match.Crowd?.Has(id) == true));
            var byKey = Sources(alike).Where(source => dedupe == DedupeRule.Content || source.Name == file.Name);
            List<KnownSource> byPlace = [.. Sources(place.SourceIds)];
            found.Add(
                new Evidence(place.Path, byPlace, [.. byKey])
                {
                    UnsurveyedCrowd = isNarrowed ? null : match.Crowd,
                    RowsUseEnding =
                        byPlace.Exists(source => source.Ending.Length > 0) && _headerMeaning.ReachesPast(file.Header),
                    UnderOtherHeader = await FindOtherHeadersAsync(connection, file, byPlace, cancellation),
                }
            );
        }

        return found;
    }

    private async Task<List<(KnownPath? Path, List<long> SourceIds)>> FindPlacesAsync(
        NpgsqlConnection connection,
        List<OpenFile> files,
        CancellationToken cancellation
    )
    {
        List<FileSighting> seen = [.. files.Select(file => file.Seen).OfType<FileSighting>()];
        Guid[] pathKeys = [.. seen.Select(file => file.PathKey)];
        Guid[] nodes = dedupe == DedupeRule.Content ? [.. seen.Select(file => file.Node).OfType<Guid>()] : [];
        var byPath = (await FileLookup.FindPathsAsync(connection, pathKeys, cancellation)).ToDictionary(path =>
            path.Seen.PathKey
        );
        var byNode = (await FileLookup.FindNodesAsync(connection, nodes, cancellation)).ToLookup(path =>
            path.Seen.Node
        );
        return files.ConvertAll(file =>
        {
            var path = file.Seen is null ? null : byPath.GetValueOrDefault(file.Seen.PathKey);
            return (path, IdsByPlace(path, byNode[file.Seen?.Node]).ToList());
        });
    }

    private IEnumerable<long> IdsByPlace(KnownPath? path, IEnumerable<KnownPath> sameNode) =>
        sameNode
            .Append(path)
            .Where(known => dedupe == DedupeRule.Content || known?.ContentId == known?.SourceId)
            .Select(known => known?.ContentId)
            .OfType<long>()
            .Distinct();

    /// <summary>
    /// Those of the sources whose header gives the same bytes other values than the file's header does.
    /// </summary>
    private async Task<List<KnownSource>> FindOtherHeadersAsync(
        NpgsqlConnection connection,
        OpenFile file,
        List<KnownSource> sources,
        CancellationToken cancellation
    )
    {
        List<KnownSource> others = [];
        if (!_headerMeaning.Matters || file.Key is null)
        {
            return others;
        }

        foreach (var source in sources.Where(source => source.Length > 0 && source.HeaderHash != file.HeaderHash))
        {
            var stored = await FileLookup.ReadHeaderAsync(connection, source.Id, cancellation);
            if (stored is null || file.Header is null || !_headerMeaning.IsSame(stored, file.Header))
            {
                others.Add(source);
            }
        }

        return others;
    }
}
