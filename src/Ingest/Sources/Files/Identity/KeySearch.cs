using Ingest.Settings;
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

/// <summary>Finds the sources that start as files do. Call it under the registry's lock, which orders the keys.</summary>
internal sealed class KeySearch(string schema, DedupeRule dedupe)
{
    /// <summary>So many files with one key make a crowd.</summary>
    private const int CrowdSize = 16;

    /// <summary>Past this, all crowds are forgotten and learnt again from the ledger. It is over 250,000 sources.</summary>
    private const long MaxWeightBytes = 128 << 20;

    private readonly Dictionary<byte[], Crowd> _crowds = new(ContentKey.Comparer);

    public bool HasCrowdFor(OpenFile file) => CanJoinCrowd(file) && _crowds.ContainsKey(file.Key!);

    public async Task<List<KeyMatch>> FindAsync(
        NpgsqlConnection connection, IReadOnlyList<FileComparison> files, CancellationToken cancellation)
    {
        if (files.All(file => file.Survey is null) && _crowds.Values.Sum(crowd => crowd.WeightBytes) > MaxWeightBytes)
        {
            _crowds.Clear();
        }

        List<OpenFile> keyed = [.. files.Select(file => file.File).Where(file => file.Key is not null)];
        var byKey = await FindRelatedAsync(connection, keyed.FindAll(file => !HasCrowdFor(file)), cancellation);
        foreach (var alike in keyed.Where(CanJoinCrowd).GroupBy(file => file.Key!, ContentKey.Comparer))
        {
            if (!_crowds.ContainsKey(alike.Key) && byKey[alike.Key].Count + alike.Count() >= CrowdSize)
            {
                _crowds[alike.Key] = new Crowd();
            }

            if (_crowds.TryGetValue(alike.Key, out var crowd))
            {
                await RefreshAsync(connection, alike.Key, crowd, cancellation);
            }
        }

        return [.. files.Select(file => Match(file, byKey))];
    }

    private bool CanJoinCrowd(OpenFile file) =>
        dedupe == DedupeRule.Content && file is { Key: not null, WrittenEnd: null, Input.StoredLength: <= Crowd.MaxFileBytes };

    private KeyMatch Match(FileComparison comparison, Dictionary<byte[], List<long>> byKey)
    {
        if (comparison.File.Key is not { } key)
        {
            return KeyMatch.None;
        }

        return HasCrowdFor(comparison.File)
            ? new KeyMatch(_crowds[key].Narrow(comparison), _crowds[key])
            : new KeyMatch(byKey[key]);
    }

    private async Task RefreshAsync(NpgsqlConnection connection, byte[] key, Crowd crowd, CancellationToken cancellation)
    {
        var query = new KeyQuery([.. ContentKey.Prefixes(key)], [key]) { AfterNumber = crowd.LastKeyNumber };
        crowd.AddKeys(await FileLookup.FindKeysAsync(connection, query, cancellation));
        long[] ids = [.. crowd.UnsettledIds];
        var sources = await FileLookup.ReadSourcesAsync(connection, schema, ids, cancellation);
        Array.ForEach(ids, id => crowd.Update(id, sources.GetValueOrDefault(id)));
    }

    private async Task<Dictionary<byte[], List<long>>> FindRelatedAsync(
        NpgsqlConnection connection, List<OpenFile> files, CancellationToken cancellation)
    {
        byte[][] keys = [.. files.Select(file => file.Key!).Distinct(ContentKey.Comparer)];
        var query = new KeyQuery([.. keys.SelectMany(ContentKey.Prefixes).Distinct(ContentKey.Comparer)], keys)
        {
            Names = dedupe == DedupeRule.Content ? null : [.. files.Select(file => file.Name)],
        };
        var stored = keys.Length == 0 ? [] : await FileLookup.FindKeysAsync(connection, query, cancellation);
        var byStoredKey = stored.GroupBy(row => row.Key, row => row.SourceId, ContentKey.Comparer).ToList();
        return keys.ToDictionary(key => key, Related, ContentKey.Comparer);

        List<long> Related(byte[] key) =>
            [.. byStoredKey.Where(ids => ContentKey.AreRelated(ids.Key, key)).SelectMany(ids => ids).Distinct().Order()];
    }
}
