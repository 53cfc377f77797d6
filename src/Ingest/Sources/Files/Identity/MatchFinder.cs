using Ingest.Parsers.Planning;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files.Comparing;
using Ingest.Sources.Files.Reading;
using Ingest.Sources.Files.Requests;
using Npgsql;

namespace Ingest.Sources.Files.Identity;

/// <summary>Asks the ledger about a group of files, in the same few queries however many they are.</summary>
internal sealed class MatchFinder(TablePlan plan, string schema, DedupeRule dedupe)
{
    private readonly HeaderMeaning _headerMeaning = new(plan.Read);

    public KeySearch Keys { get; } = new(schema, dedupe);

    public async Task<List<LedgerMatches>> FindAsync(
        NpgsqlConnection connection,
        IReadOnlyList<FileComparison> comparisons,
        CancellationToken cancellation
    )
    {
        List<OpenFile> files = [.. comparisons.Select(comparison => comparison.File)];
        var places = await FindPlacesAsync(connection, files, cancellation);
        var keyMatches = await Keys.FindAsync(connection, comparisons, cancellation);
        var idsByKey = keyMatches.SelectMany(match => match.SourceIds ?? []);
        long[] ids = [.. places.SelectMany(place => place.SourceIds).Concat(idsByKey).Distinct()];
        var sources = await FileLookup.ReadSourcesAsync(connection, schema, ids, cancellation);

        List<LedgerMatches> found = [];
        foreach (var (file, place, keyMatch) in files.Zip(places, keyMatches))
        {
            var matches = Combine(file, place, keyMatch, sources);
            found.Add(await CompareHeadersAsync(connection, file, matches, cancellation));
        }

        return found;
    }

    private LedgerMatches Combine(OpenFile file, PlaceMatch place, KeyMatch key, Dictionary<long, KnownSource> sources)
    {
        foreach (var id in key.SourceIds ?? [])
        {
            key.Group?.Update(id, sources.GetValueOrDefault(id));
        }

        // A group names only as many sources as are needed, so it is asked again if one has been forgotten.
        var areAllFound = key.SourceIds?.All(sources.ContainsKey) == true;
        var alike = (key.SourceIds ?? []).Union(place.SourceIds.Where(id => key.Group?.Has(id) == true));
        var byKey = SourcesOf(alike).Where(source => dedupe == DedupeRule.Content || source.Name == file.Name);
        List<KnownSource> byPlace = [.. SourcesOf(place.SourceIds)];
        var hasEnding = byPlace.Exists(source => source.Ending.Length > 0);
        return new LedgerMatches(place.Path, byPlace, [.. byKey])
        {
            UncomparedGroup = areAllFound ? null : key.Group,
            RowsUseEnding = hasEnding && _headerMeaning.ReachesPast(file.Header.Bytes),
        };

        IEnumerable<KnownSource> SourcesOf(IEnumerable<long> ids) =>
            ids.Select(sources.GetValueOrDefault).OfType<KnownSource>();
    }

    private async Task<List<PlaceMatch>> FindPlacesAsync(
        NpgsqlConnection connection,
        List<OpenFile> files,
        CancellationToken cancellation
    )
    {
        List<FileSighting> seen = [.. files.Select(file => file.Seen).OfType<FileSighting>()];
        Guid[] pathKeys = [.. seen.Select(file => file.PathKey)];
        Guid[] nodes = dedupe == DedupeRule.Content ? [.. seen.Select(file => file.Node).OfType<Guid>()] : [];
        var samePaths = await FileLookup.FindPathsAsync(connection, pathKeys, cancellation);
        var sameNodes = await FileLookup.FindNodesAsync(connection, nodes, cancellation);
        var byPath = samePaths.ToDictionary(path => path.Seen.PathKey);
        var byNode = sameNodes.ToLookup(path => path.Seen.Node);
        return files.ConvertAll(MatchOf);

        PlaceMatch MatchOf(OpenFile file)
        {
            var path = file.Seen is null ? null : byPath.GetValueOrDefault(file.Seen.PathKey);
            return new PlaceMatch(path, [.. IdsByPlace(path, byNode[file.Seen?.Node])]);
        }
    }

    private IEnumerable<long> IdsByPlace(KnownPath? path, IEnumerable<KnownPath> sameNode) =>
        sameNode
            .Append(path)
            .Where(known => dedupe == DedupeRule.Content || known?.ContentId == known?.SourceId)
            .Select(known => known?.ContentId)
            .OfType<long>()
            .Distinct();

    /// <summary>
    /// Notes the sources at the file's place whose header gives the same bytes other values than the file's does.
    /// </summary>
    private async Task<LedgerMatches> CompareHeadersAsync(
        NpgsqlConnection connection,
        OpenFile file,
        LedgerMatches matches,
        CancellationToken cancellation
    )
    {
        if (!_headerMeaning.Matters || file.Key is null)
        {
            return matches;
        }

        List<KnownSource> others = [];
        List<KnownSource> blanks = [];
        foreach (
            var source in matches.ByPlace.Where(source => source.Length > 0 && source.HeaderHash != file.Header.Hash)
        )
        {
            var stored = await FileLookup.ReadHeaderAsync(connection, source.Id, cancellation);
            if (stored is null || file.Header.Bytes is not { } own)
            {
                others.Add(source);
            }
            else if (!_headerMeaning.IsSame(stored, own))
            {
                others.Add(source);
                if (_headerMeaning.IsFilledIn(stored, own))
                {
                    blanks.Add(source);
                }
            }
        }

        return matches with
        {
            UnderOtherHeader = others,
            UnderBlankHeader = blanks,
        };
    }

    /// <summary>What the ledger has of a file's path, and the sources last seen at that path or in that file.</summary>
    private sealed record PlaceMatch(KnownPath? Path, List<long> SourceIds);
}
