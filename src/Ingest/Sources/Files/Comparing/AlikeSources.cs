using System.Buffers;
using Ingest.Formats.Inputs;
using Ingest.Parsers.Inputs;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Hashing;

namespace Ingest.Sources.Files.Comparing;

/// <summary>
/// The sources that start so much alike that one key finds them all. It rules out nearly all of them for a file
/// without asking the ledger again: what a source holds only grows, so a difference that was seen once stays.
/// A source whose bytes this process has read has a node in a tree. The others are known by their hashes.
/// </summary>
internal sealed class AlikeSources
{
    /// <summary>Larger files take far longer to load than to compare with each source that their key finds.</summary>
    public const int MaxFileBytes = 4 << 20;

    /// <summary>Of the sources that a file is known to be the start of, a few tell as much as all.</summary>
    private const int EnoughLongerVersions = 4;

    private const long MemberWeightBytes = 512;

    private readonly ContentTree _tree = new();
    private readonly Dictionary<long, Member> _members = [];
    private readonly Dictionary<ContentNode, List<Member>> _byNode = [];

    /// <summary>The members that have no node, by their length and then their hash.</summary>
    private readonly Dictionary<long, Dictionary<Guid, List<Member>>> _unreadByLength = [];
    private readonly Dictionary<long, Newcomer> _newcomers = [];

    /// <summary>The number of the newest key that has been taken in.</summary>
    public long LastKeyNumber { get; private set; } = -1;

    public long WeightBytes => _tree.WeightBytes + (MemberWeightBytes * (1 + _members.Count + _newcomers.Count));

    /// <summary>The sources that had no content yet when they were last seen.</summary>
    public IEnumerable<long> NewcomerIds => _newcomers.Keys;

    /// <summary>The lengths at which a file's hash must be known.</summary>
    public IEnumerable<long> Lengths => _unreadByLength.Keys;

    public bool Has(long sourceId) => _members.ContainsKey(sourceId) || _newcomers.ContainsKey(sourceId);

    public void AddKeys(IEnumerable<StoredKey> keys)
    {
        foreach (var key in keys)
        {
            LastKeyNumber = Math.Max(LastKeyNumber, key.Number);
            if (!_members.ContainsKey(key.SourceId))
            {
                EntryOf(_newcomers, key.SourceId).Keys.Add(key.Key);
            }
        }
    }

    /// <summary>Notes the source that this worker has just made of a profiled file.</summary>
    public void AddOwn(long sourceId, ContentProfile profile) => EntryOf(_newcomers, sourceId).Profile = profile;

    /// <summary>Takes in what the ledger has now; null if it has the source no more.</summary>
    public void Update(long sourceId, KnownSource? source)
    {
        var earlier = _members.GetValueOrDefault(sourceId);
        if (source is not null && (source.Length == 0 || source.Length == earlier?.Digest.Length))
        {
            return;
        }

        _newcomers.Remove(sourceId, out var newcomer);
        Remove(sourceId);
        if (source is null)
        {
            return;
        }

        var profile = newcomer?.Profile;
        var isAsProfiled = profile?.Digest.Hash == ContentDigest.HashWithEnding(source);
        Add(source, isAsProfiled ? profile!.Node : earlier?.Node);
    }

    /// <summary>Adds the start of an input's records to the tree.</summary>
    public ContentNode AddContent(IInputBytes input, long recordsStart, long length)
    {
        var wanted = (int)Math.Min(length, MaxFileBytes);
        var buffer = ArrayPool<byte>.Shared.Rent(wanted);
        var count = input.Read(recordsStart, buffer.AsSpan(0, wanted));
        var node = _tree.Add(buffer.AsSpan(0, count));
        ArrayPool<byte>.Shared.Return(buffer);
        return node;
    }

    /// <summary>Learns from a file that still holds the source, so that it is not read again.</summary>
    public void LearnFromCopy(KnownSource source, Input copy)
    {
        if (!_members.ContainsKey(source.Id))
        {
            return;
        }

        var node = AddContent(copy, source.RecordsStart, source.Length);
        if (!copy.HasChanged)
        {
            Remove(source.Id);
            Add(source, node);
        }
    }

    /// <summary>How a file stands to a longer source; null if their nodes do not tell.</summary>
    public Likeness? CompareShorter(ContentProfile profile, KnownSource source) =>
        _members.GetValueOrDefault(source.Id)?.Node switch
        {
            { } node when node.DivergesFrom(profile.Node) => Likeness.Different,
            { } node when profile.IsKeptWhole && profile.Node.IsStartOf(node) => Likeness.Shorter,
            _ => null,
        };

    /// <summary>The sources that the file may be a version of. Null if the file must be profiled (again).</summary>
    public List<long>? FindCandidates(FileComparison comparison)
    {
        if (comparison.Profile is not { } profile || profile.Group != this)
        {
            return null;
        }

        if (FindUnreadStarts(comparison, profile.Digest.Length) is not { } candidates)
        {
            return null;
        }

        candidates.AddRange(MembersAt(profile.Node.SelfAndAncestors(), profile));
        if (!candidates.Exists(member => member.Digest.Length == profile.Digest.Length))
        {
            var longer = MembersAt(profile.Node.Descendants(), profile);
            candidates.AddRange(profile.IsKeptWhole ? longer.Take(EnoughLongerVersions) : longer);
            AddUnreadLonger(profile.Digest, candidates);
        }

        var newcomers = _newcomers.Where(pair => pair.Value.HasKeyRelatedTo(comparison.File.Key!));
        return [.. newcomers.Select(pair => pair.Key), .. candidates.Select(member => member.SourceId)];
    }

    private static TValue EntryOf<TKey, TValue>(Dictionary<TKey, TValue> entries, TKey key)
        where TKey : notnull
        where TValue : new()
    {
        if (!entries.TryGetValue(key, out var entry))
        {
            entry = new TValue();
            entries[key] = entry;
        }

        return entry;
    }

    private IEnumerable<Member> MembersAt(IEnumerable<ContentNode> nodes, ContentProfile profile) =>
        nodes
            .Where(_byNode.ContainsKey)
            .SelectMany(node => _byNode[node])
            .Where(member => !member.Digest.DiffersFrom(profile.Digest));

    /// <summary>The members without a node that the file starts with. Null if a hash of the file is missing.</summary>
    private List<Member>? FindUnreadStarts(FileComparison comparison, long fileLength)
    {
        List<Member> starts = [];
        foreach (var (length, byHash) in _unreadByLength.Where(pair => pair.Key <= fileLength))
        {
            if (comparison.HashAt(length) is not { } hash)
            {
                return null;
            }

            starts.AddRange(byHash.GetValueOrDefault(hash) ?? []);
        }

        return starts;
    }

    private void AddUnreadLonger(ContentDigest digest, List<Member> candidates)
    {
        foreach (var (_, byHash) in _unreadByLength.Where(pair => pair.Key > digest.Length))
        {
            // Members with one hash have the same marks.
            foreach (var members in byHash.Values)
            {
                if (!members[0].Digest.DiffersFrom(digest))
                {
                    candidates.AddRange(members);
                }
            }
        }
    }

    /// <summary>The node ends with the source's records, as a longer version may have another ending.</summary>
    private void Add(KnownSource source, ContentNode? node)
    {
        var member = new Member(source.Id, ContentDigest.Of(source), node?.CutTo(source.Length));
        _members[source.Id] = member;
        var neighbours = member.Node is null
            ? EntryOf(EntryOf(_unreadByLength, source.Length), member.Digest.Hash)
            : EntryOf(_byNode, member.Node);
        neighbours.Add(member);
    }

    private void Remove(long sourceId)
    {
        if (!_members.Remove(sourceId, out var member))
        {
            return;
        }

        if (member.Node is not null)
        {
            _byNode[member.Node].Remove(member);
            return;
        }

        var byHash = _unreadByLength[member.Digest.Length];
        byHash[member.Digest.Hash].Remove(member);
        if (byHash[member.Digest.Hash].Count == 0)
        {
            byHash.Remove(member.Digest.Hash);
        }

        if (byHash.Count == 0)
        {
            _unreadByLength.Remove(member.Digest.Length);
        }
    }

    private sealed record Member(long SourceId, ContentDigest Digest, ContentNode? Node);

    /// <summary>A source that had no content yet when it was last seen.</summary>
    private sealed class Newcomer
    {
        public List<byte[]> Keys { get; } = [];

        /// <summary>Of its file, if this worker made it.</summary>
        public ContentProfile? Profile { get; set; }

        public bool HasKeyRelatedTo(byte[] other) => Keys.Exists(key => ContentKey.AreRelated(key, other));
    }
}
