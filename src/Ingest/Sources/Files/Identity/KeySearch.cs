using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Comparing;
using Ingest.Sources.Files.Hashing;
using Ingest.Sources.Files.Reading;
using Ingest.Sources.Files.Requests;
using Npgsql;

namespace Ingest.Sources.Files.Identity;

/// <summary>Finds the sources that start as files do. Call it under the registry's lock, which orders keys.</summary>
internal sealed class KeySearch(string schema, DedupeRule dedupe)
{
    /// <summary>So many files with related keys make a group of <see cref="AlikeSources"/>.</summary>
    private const int GroupSize = 16;

    /// <summary>Past this, all groups are forgotten and learnt again from the ledger.</summary>
    private const long MaxWeightBytes = 128 << 20;

    /// <summary>A group has all the sources that its key finds, so it serves every key that starts with that.</summary>
    private readonly Dictionary<byte[], AlikeSources> _groups = new(ContentKey.Comparer);

    public bool HasGroupFor(OpenFile file) => GroupKeyOf(file) is not null;

    public async Task<List<KeyMatch>> FindAsync(
        NpgsqlConnection connection,
        IReadOnlyList<FileComparison> files,
        CancellationToken cancellation
    )
    {
        var areInUse = files.Any(file => file.Profile is not null);
        if (!areInUse && _groups.Values.Sum(group => group.WeightBytes) > MaxWeightBytes)
        {
            _groups.Clear();
        }

        List<OpenFile> keyed = [.. files.Select(file => file.File).Where(file => file.Key is not null)];
        var ungrouped = keyed.FindAll(file => !HasGroupFor(file));
        var stored = await FindRelatedAsync(connection, ungrouped, cancellation);
        var byKey = ungrouped
            .Select(file => file.Key!)
            .Distinct(ContentKey.Comparer)
            .ToDictionary(key => key, key => IdsRelatedTo(key, stored), ContentKey.Comparer);
        FormGroups(ungrouped.FindAll(CanJoinGroup), stored, byKey);
        foreach (var key in keyed.Select(GroupKeyOf).OfType<byte[]>().Distinct(ContentKey.Comparer))
        {
            await RefreshAsync(connection, key, _groups[key], cancellation);
        }

        return [.. files.Select(file => Match(file, byKey))];
    }

    private static List<long> IdsRelatedTo(byte[] key, ILookup<byte[], long> stored) =>
        [.. stored.Where(ids => ContentKey.AreRelated(ids.Key, key)).SelectMany(ids => ids).Distinct().Order()];

    private bool CanJoinGroup(OpenFile file) =>
        dedupe == DedupeRule.Content
        && file is { Key: not null, WrittenEnd: null, Input.StoredLength: <= AlikeSources.MaxFileBytes };

    private byte[]? GroupKeyOf(OpenFile file) =>
        _groups.Count > 0 && CanJoinGroup(file)
            ? ContentKey.Prefixes(file.Key!).FirstOrDefault(_groups.ContainsKey)
            : null;

    /// <summary>
    /// Many short files are related to each longer one, whose keys may all differ. They need one group.
    /// </summary>
    private void FormGroups(List<OpenFile> files, ILookup<byte[], long> stored, Dictionary<byte[], List<long>> byKey)
    {
        var arriving = files.ToLookup(file => file.Key!, ContentKey.Comparer);
        foreach (var alike in arriving.OrderBy(alike => alike.Key.Length))
        {
            if (!HasGroupFor(alike.First()) && ChooseKey(alike.Key) is { } key)
            {
                _groups[key] = new AlikeSources();
            }
        }

        // The shortest start of the key that enough files have.
        byte[]? ChooseKey(byte[] key)
        {
            var count = 0;
            foreach (var prefix in ContentKey.Prefixes(key))
            {
                count += stored[prefix].Count() + arriving[prefix].Count();
                if (count >= GroupSize)
                {
                    return prefix;
                }
            }

            return byKey[key].Count + arriving[key].Count() >= GroupSize ? key : null;
        }
    }

    private KeyMatch Match(FileComparison comparison, Dictionary<byte[], List<long>> byKey)
    {
        if (comparison.File.Key is not { } key)
        {
            return KeyMatch.None;
        }

        return GroupKeyOf(comparison.File) is { } groupKey
            ? new KeyMatch(_groups[groupKey].FindCandidates(comparison), _groups[groupKey])
            : new KeyMatch(byKey[key]);
    }

    private async Task RefreshAsync(
        NpgsqlConnection connection,
        byte[] key,
        AlikeSources group,
        CancellationToken cancellation
    )
    {
        var query = new KeyQuery([.. ContentKey.Prefixes(key)], [key]) { AfterNumber = group.LastKeyNumber };
        group.AddKeys(await FileLookup.FindKeysAsync(connection, query, cancellation));
        long[] ids = [.. group.NewcomerIds];
        var sources = await FileLookup.ReadSourcesAsync(connection, schema, ids, cancellation);
        foreach (var id in ids)
        {
            group.Update(id, sources.GetValueOrDefault(id));
        }
    }

    /// <returns>The ids of sources, by their keys.</returns>
    private async Task<ILookup<byte[], long>> FindRelatedAsync(
        NpgsqlConnection connection,
        List<OpenFile> files,
        CancellationToken cancellation
    )
    {
        byte[][] keys = [.. files.Select(file => file.Key!).Distinct(ContentKey.Comparer)];
        var query = new KeyQuery([.. keys.SelectMany(ContentKey.Prefixes).Distinct(ContentKey.Comparer)], keys)
        {
            Names = dedupe == DedupeRule.Content ? null : [.. files.Select(file => file.Name)],
        };
        var stored = keys.Length == 0 ? [] : await FileLookup.FindKeysAsync(connection, query, cancellation);
        return stored.ToLookup(row => row.Key, row => row.SourceId, ContentKey.Comparer);
    }
}
