using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Loading;
using Npgsql;

namespace Ingest.Sources.Files.Identity;

/// <summary>The sources whose keys a file's key starts, or that start it.</summary>
/// <param name="SourceIds">Null if there are many, and the file must be surveyed to tell them apart.</param>
internal sealed record KeyMatch(IReadOnlyList<long>? SourceIds, Crowd? Crowd = null)
{
    public static readonly KeyMatch None = new([]);
}

/// <summary>Finds the sources that start as files do. Call it under the registry's lock, which orders keys.</summary>
internal sealed class KeySearch(string schema, DedupeRule dedupe)
{
    /// <summary>So many files with related keys make a crowd.</summary>
    private const int CrowdSize = 16;

    /// <summary>Past this, all crowds are forgotten and learnt again from the ledger.</summary>
    private const long MaxWeightBytes = 128 << 20;

    /// <summary>A crowd has all the sources that its key finds, so it serves every key that starts with that.</summary>
    private readonly Dictionary<byte[], Crowd> _crowds = new(ContentKey.Comparer);

    public bool HasCrowdFor(OpenFile file) => CrowdKeyOf(file) is not null;

    public async Task<List<KeyMatch>> FindAsync(
        NpgsqlConnection connection,
        IReadOnlyList<FileComparison> files,
        CancellationToken cancellation
    )
    {
        if (files.All(file => file.Survey is null) && _crowds.Values.Sum(crowd => crowd.WeightBytes) > MaxWeightBytes)
        {
            _crowds.Clear();
        }

        List<OpenFile> keyed = [.. files.Select(file => file.File).Where(file => file.Key is not null)];
        var loners = keyed.FindAll(file => !HasCrowdFor(file));
        var stored = await FindRelatedAsync(connection, loners, cancellation);
        var byKey = loners
            .Select(file => file.Key!)
            .Distinct(ContentKey.Comparer)
            .ToDictionary(key => key, key => IdsRelatedTo(key, stored), ContentKey.Comparer);
        FormCrowds(loners.FindAll(CanJoinCrowd), stored, byKey);
        foreach (var key in keyed.Select(CrowdKeyOf).OfType<byte[]>().Distinct(ContentKey.Comparer))
        {
            await RefreshAsync(connection, key, _crowds[key], cancellation);
        }

        return [.. files.Select(file => Match(file, byKey))];
    }

    private static List<long> IdsRelatedTo(byte[] key, ILookup<byte[], long> stored) =>
        [.. stored.Where(ids => ContentKey.AreRelated(ids.Key, key)).SelectMany(ids => ids).Distinct().Order()];

    private bool CanJoinCrowd(OpenFile file) =>
        dedupe == DedupeRule.Content
        && file is { Key: not null, WrittenEnd: null, Input.StoredLength: <= Crowd.MaxFileBytes };

    private byte[]? CrowdKeyOf(OpenFile file) =>
        _crowds.Count > 0 && CanJoinCrowd(file)
            ? ContentKey.Prefixes(file.Key!).FirstOrDefault(_crowds.ContainsKey)
            : null;

    /// <summary>
    /// Many short files are related to each longer one, whose keys may all differ. They need one crowd.
    /// </summary>
    private void FormCrowds(List<OpenFile> files, ILookup<byte[], long> stored, Dictionary<byte[], List<long>> byKey)
    {
        var arriving = files.ToLookup(file => file.Key!, ContentKey.Comparer);
        foreach (var alike in arriving.OrderBy(alike => alike.Key.Length).Where(alike => !HasCrowdFor(alike.First())))
        {
            if (ChooseKey(alike.Key) is { } key)
            {
                _crowds[key] = new Crowd();
            }
        }

        byte[]? ChooseKey(byte[] key)
        {
            var count = 0;
            foreach (var prefix in ContentKey.Prefixes(key))
            {
                count += stored[prefix].Count() + arriving[prefix].Count();
                if (count >= CrowdSize)
                {
                    return prefix;
                }
            }

            return byKey[key].Count + arriving[key].Count() >= CrowdSize ? key : null;
        }
    }

    private KeyMatch Match(FileComparison comparison, Dictionary<byte[], List<long>> byKey)
    {
        if (comparison.File.Key is not { } key)
        {
            return KeyMatch.None;
        }

        return CrowdKeyOf(comparison.File) is { } crowdKey
            ? new KeyMatch(_crowds[crowdKey].Narrow(comparison), _crowds[crowdKey])
            : new KeyMatch(byKey[key]);
    }

    private async Task RefreshAsync(
        NpgsqlConnection connection,
        byte[] key,
        Crowd crowd,
        CancellationToken cancellation
    )
    {
        var query = new KeyQuery([.. ContentKey.Prefixes(key)], [key]) { AfterNumber = crowd.LastKeyNumber };
        crowd.AddKeys(await FileLookup.FindKeysAsync(connection, query, cancellation));
        long[] ids = [.. crowd.UnsettledIds];
        var sources = await FileLookup.ReadSourcesAsync(connection, schema, ids, cancellation);
        Array.ForEach(ids, id => crowd.Update(id, sources.GetValueOrDefault(id)));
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
