using System.Buffers;
using Ingest.Formats.Inputs;
using Ingest.Parsers.Inputs;
using Ingest.Sinks.Ledger.Files;
using static Ingest.Sources.Files.Identity.ContentTree;

namespace Ingest.Sources.Files.Identity;

/// <summary>All that one reading of a whole file tells of it, by which to place it in a crowd.</summary>
internal sealed record Survey(Crowd Crowd, ContentDigest Digest, Place Place)
{
    /// <summary>Its place stands for all of its bytes.</summary>
    public bool IsKeptWhole => Place.End == Digest.Length;
}

/// <summary>
/// The sources that start so much alike that one key finds them all. It rules out nearly all of them for a file
/// without asking the ledger again: what a source holds only grows, so a difference that was seen once stays.
/// A source whose bytes this process has read has a place in a tree. The others are known by their hashes.
/// </summary>
internal sealed class Crowd
{
    /// <summary>Larger files take far longer to load than to compare with each source that their key finds.</summary>
    public const int MaxFileBytes = 4 << 20;

    /// <summary>Of the sources that a file is known to be the start of, a few tell as much as all.</summary>
    private const int EnoughLongerVersions = 4;

    private const long MemberWeightBytes = 512;

    private readonly ContentTree _tree = new();
    private readonly Dictionary<long, Member> _members = [];
    private readonly Dictionary<Place, List<Member>> _byPlace = [];
    private readonly Dictionary<long, Dictionary<Guid, List<Member>>> _unplacedByLength = [];
    private readonly Dictionary<long, Newcomer> _unsettled = [];

    /// <summary>The number of the newest key that has been taken in.</summary>
    public long LastKeyNumber { get; private set; } = -1;

    public long WeightBytes => _tree.WeightBytes + (MemberWeightBytes * (1 + _members.Count + _unsettled.Count));

    public IEnumerable<long> UnsettledIds => _unsettled.Keys;

    /// <summary>Where a file's hash must be known.</summary>
    public IEnumerable<long> Lengths => _unplacedByLength.Keys;

    public bool Has(long sourceId) => _members.ContainsKey(sourceId) || _unsettled.ContainsKey(sourceId);

    public void AddKeys(IEnumerable<StoredKey> keys)
    {
        foreach (var key in keys)
        {
            LastKeyNumber = Math.Max(LastKeyNumber, key.Number);
            if (!_members.ContainsKey(key.SourceId))
            {
                EntryOf(_unsettled, key.SourceId).Keys.Add(key.Key);
            }
        }
    }

    /// <summary>Notes the source that this worker has just made of a surveyed file.</summary>
    public void AddOwn(long sourceId, Survey survey) => EntryOf(_unsettled, sourceId).Survey = survey;

    /// <summary>Takes in what the ledger has now; null if it has the source no more.</summary>
    public void Update(long sourceId, KnownSource? source)
    {
        var earlier = _members.GetValueOrDefault(sourceId);
        if (source is not null && (source.Length == 0 || source.Length == earlier?.Digest.Length))
        {
            return;
        }

        _unsettled.Remove(sourceId, out var newcomer);
        Remove(sourceId);
        if (source is not null)
        {
            Add(source, newcomer?.Survey is { } survey && IsAsSurveyed(source, survey) ? survey.Place : earlier?.Place);
        }
    }

    public Place FindPlace(IInputBytes input, long recordsStart, long length)
    {
        var wanted = (int)Math.Min(length, MaxFileBytes);
        var buffer = ArrayPool<byte>.Shared.Rent(wanted);
        var place = _tree.Add(buffer.AsSpan(0, input.Read(recordsStart, buffer.AsSpan(0, wanted))));
        ArrayPool<byte>.Shared.Return(buffer);
        return place;
    }

    /// <summary>Learns from a file that still holds the source, so that it is not read again.</summary>
    public void LearnFromCopy(KnownSource source, Input copy)
    {
        if (!_members.ContainsKey(source.Id))
        {
            return;
        }

        var place = FindPlace(copy, source.RecordsStart, source.Length);
        if (!copy.HasChanged)
        {
            Remove(source.Id);
            Add(source, place);
        }
    }

    /// <summary>How a file stands to a longer source; null if their places do not tell.</summary>
    public Likeness? CompareShorter(Survey survey, KnownSource source) =>
        _members.GetValueOrDefault(source.Id)?.Place switch
        {
            { } place when place.Excludes(survey.Place) => Likeness.Different,
            { } place when survey.IsKeptWhole && survey.Place.Starts(place) => Likeness.Shorter,
            _ => null,
        };

    /// <summary>The sources that the file may be a version of. Null if the file must be surveyed (again).</summary>
    public List<long>? Narrow(FileComparison file)
    {
        if (file.Survey is not { } survey || survey.Crowd != this || FindUnplacedStarts(file) is not { } left)
        {
            return null;
        }

        left.AddRange(MembersAt(survey.Place.SelfAndAncestors(), survey));
        if (!left.Exists(member => member.Digest.Length == survey.Digest.Length))
        {
            var below = MembersAt(survey.Place.Descendants(), survey);
            left.AddRange(survey.IsKeptWhole ? below.Take(EnoughLongerVersions) : below);
            AddUnplacedLonger(survey.Digest, left);
        }

        var unsettled = _unsettled
            .Where(pair => pair.Value.Keys.Exists(key => ContentKey.AreRelated(key, file.File.Key!)))
            .Select(pair => pair.Key);
        return [.. unsettled, .. left.Select(member => member.SourceId)];
    }

    private static bool IsAsSurveyed(KnownSource source, Survey survey) =>
        survey.Digest.Hash == (source.Ending.Hash ?? ContentDigest.Of(source).Hash);

    private static TValue EntryOf<TKey, TValue>(Dictionary<TKey, TValue> entries, TKey key)
        where TKey : notnull
        where TValue : new() => entries.TryGetValue(key, out var entry) ? entry : entries[key] = new TValue();

    private IEnumerable<Member> MembersAt(IEnumerable<Place> places, Survey survey) =>
        places
            .Where(_byPlace.ContainsKey)
            .SelectMany(place => _byPlace[place])
            .Where(member => !member.Digest.DiffersFrom(survey.Digest));

    /// <returns>Null if a hash of the file is missing.</returns>
    private List<Member>? FindUnplacedStarts(FileComparison file)
    {
        List<Member> starts = [];
        foreach (var (length, byHash) in _unplacedByLength.Where(pair => pair.Key <= file.Survey!.Digest.Length))
        {
            if (file.HashAt(length) is not { } hash)
            {
                return null;
            }

            starts.AddRange(byHash.GetValueOrDefault(hash) ?? []);
        }

        return starts;
    }

    private void AddUnplacedLonger(ContentDigest digest, List<Member> left)
    {
        foreach (var (_, byHash) in _unplacedByLength.Where(pair => pair.Key > digest.Length))
        {
            // Members with one hash have the same marks.
            foreach (var members in byHash.Values)
            {
                if (!members[0].Digest.DiffersFrom(digest))
                {
                    left.AddRange(members);
                }
            }
        }
    }

    /// <summary>
    /// A longer version has the source's records and may have another ending, so its place ends there.
    /// </summary>
    private void Add(KnownSource source, Place? place)
    {
        var member = new Member(source.Id, ContentDigest.Of(source), place?.CutTo(source.Length));
        _members[source.Id] = member;
        var neighbours = member.Place is null
            ? EntryOf(EntryOf(_unplacedByLength, source.Length), member.Digest.Hash)
            : EntryOf(_byPlace, member.Place);
        neighbours.Add(member);
    }

    private void Remove(long sourceId)
    {
        if (!_members.Remove(sourceId, out var member))
        {
            return;
        }

        if (member.Place is not null)
        {
            _byPlace[member.Place].Remove(member);
            return;
        }

        var byHash = _unplacedByLength[member.Digest.Length];
        byHash[member.Digest.Hash].Remove(member);
        if (byHash[member.Digest.Hash].Count == 0)
        {
            byHash.Remove(member.Digest.Hash);
        }

        if (byHash.Count == 0)
        {
            _unplacedByLength.Remove(member.Digest.Length);
        }
    }

    private sealed record Member(long SourceId, ContentDigest Digest, Place? Place);

    /// <summary>A source that had no content yet when it was last seen.</summary>
    private sealed class Newcomer
    {
        public List<byte[]> Keys { get; } = [];

        /// <summary>Of its file, if this worker made it.</summary>
        public Survey? Survey { get; set; }
    }
}
