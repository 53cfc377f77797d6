using Ingest.Settings;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Loading;
using Npgsql;

namespace Ingest.Sources.Files.Identity;

/// <summary>Asks the ledger about a group of files, in the same few queries however many they are.</summary>
internal sealed class EvidenceFinder(string schema, DedupeRule dedupe)
{
    public async Task<List<Evidence>> FindAsync(NpgsqlConnection connection, IReadOnlyList<OpenFile> files, CancellationToken cancellation)
    {
        List<FileSighting> seen = [.. files.Select(file => file.Seen).OfType<FileSighting>()];
        var paths = (await FileLookup.FindPathsAsync(connection, [.. seen.Select(file => file.PathKey)], cancellation)).ToDictionary(path => path.Seen.PathKey);
        var nodes = (await FileLookup.FindNodesAsync(connection, dedupe == DedupeRule.Content ? [.. seen.Select(file => file.Node).OfType<Guid>()] : [], cancellation))
            .ToLookup(path => path.Seen.Node);
        var byKey = await FindByKeyAsync(connection, files, cancellation);

        var found = files.Select(file =>
        {
            var path = file.Seen is null ? null : paths.GetValueOrDefault(file.Seen.PathKey);
            return (Path: path, ByPlace: IdsByPlace(path, nodes[file.Seen?.Node]).ToList(), ByKey: file.Key is null ? [] : byKey[file.Key]);
        }).ToList();

        long[] ids = [.. found.SelectMany(file => file.ByPlace).Concat(byKey.Values.SelectMany(related => related)).Distinct()];
        var sources = (await FileLookup.ReadSourcesAsync(connection, schema, ids, cancellation)).ToDictionary(source => source.Id);
        IEnumerable<KnownSource> Sources(List<long> wanted) => wanted.Select(sources.GetValueOrDefault).OfType<KnownSource>();

        return
        [
            .. found.Zip(files, (each, file) => new Evidence(
                each.Path, [.. Sources(each.ByPlace)], [.. Sources(each.ByKey).Where(source => dedupe == DedupeRule.Content || source.Name == file.Name)])),
        ];
    }

    private IEnumerable<long> IdsByPlace(KnownPath? path, IEnumerable<KnownPath> sameNode) => sameNode
        .Append(path)
        .Where(known => dedupe == DedupeRule.Content || known?.ContentId == known?.SourceId)
        .Select(known => known?.ContentId)
        .OfType<long>()
        .Distinct();

    /// <summary>For each file's key, the sources with a key that starts it or that it starts.</summary>
    private async Task<Dictionary<byte[], List<long>>> FindByKeyAsync(NpgsqlConnection connection, IReadOnlyList<OpenFile> files, CancellationToken cancellation)
    {
        byte[][] keys = [.. files.Select(file => file.Key).OfType<byte[]>().Distinct(ContentKey.Comparer)];
        var stored = await FileLookup.FindKeysAsync(
            connection,
            [.. keys.SelectMany(ContentKey.Prefixes).Distinct(ContentKey.Comparer)],
            keys,
            dedupe == DedupeRule.Content ? null : [.. files.Select(file => file.Name)],
            cancellation);
        return keys.ToDictionary(
            key => key,
            key => stored.Where(row => ContentKey.AreRelated(row.Key, key)).Select(row => row.SourceId).Distinct().Order().ToList(),
            ContentKey.Comparer);
    }
}
