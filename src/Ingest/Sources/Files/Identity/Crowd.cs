using Ingest.Parsers.Inputs;
using Ingest.Sinks.Ledger.Files;

namespace Ingest.Sources.Files.Identity;

/// <summary>All that one reading of a whole file tells of it, by which to place it in a crowd.</summary>
internal sealed record Survey(Crowd Crowd, ContentDigest Digest, Divergence Divergence);

/// <summary>
/// The sources that start so much alike that one key finds them all. It rules out nearly all of them for a file
/// without asking the ledger again: what a source holds only grows, so a difference that was seen once stays.
/// </summary>
internal sealed class Crowd
{
    /// <summary>Larger files take far longer to load than to compare with each source that their key finds.</summary>
    public const int MaxFileBytes = 4 << 20;

    private readonly Dictionary<long, Member> _members = [];
    private readonly Dictionary<long, Dictionary<Guid, List<Member>>> _byLength = [];

    /// <summary>The sources that had no content yet when they were last seen, each with its file's survey if it is ours.</summary>
    private readonly Dictionary<long, Survey?> _unsettled = [];

    private byte[]? _model;

    /// <summary>The number of the newest key that has been taken in.</summary>
    public long LastKeyNumber { get; private set; } = -1;

    public long WeightBytes => (_model?.Length ?? 0) + (512L * (1 + _members.Count + _unsettled.Count));

    public IEnumerable<long> UnsettledIds => _unsettled.Keys;

    /// <summary>Where a file's hash must be known.</summary>
    public IEnumerable<long> Lengths => _byLength.Keys;

    public bool Has(long sourceId) => _members.ContainsKey(sourceId) || _unsettled.ContainsKey(sourceId);

    public void AddKeys(IEnumerable<StoredKey> keys)
    {
        foreach (var key in keys)
        {
            LastKeyNumber = Math.Max(LastKeyNumber, key.Number);
            if (!_members.ContainsKey(key.SourceId))
            {
                _unsettled.TryAdd(key.SourceId, null);
            }
        }
    }

    /// <summary>Notes the source that this worker has just made of a surveyed file.</summary>
    public void AddOwn(long sourceId, Survey survey) => _unsettled[sourceId] = survey;

    /// <summary>Takes in what the ledger has now; null if it has the source no more.</summary>
    public void Update(long sourceId, KnownSource? source)
    {
        if (source is { Length: 0 } || (_members.GetValueOrDefault(sourceId)?.Digest.Length ?? -1) == source?.Length)
        {
            return;
        }

        _unsettled.Remove(sourceId, out var survey);
        if (_members.Remove(sourceId, out var earlier))
        {
            _byLength[earlier.Digest.Length][earlier.Digest.Hash].Remove(earlier);
        }

        if (source is not null)
        {
            var isAsSurveyed = survey?.Digest.Length == source.Length + source.Ending.Length;
            Add(new Member(sourceId, ContentDigest.Of(source)) { Divergence = isAsSurveyed ? survey!.Divergence : null });
        }
    }

    /// <summary>The first file that is asked about becomes the model.</summary>
    public Divergence FindDivergence(IInputBytes input, long recordsStart, long length)
    {
        if (_model is null)
        {
            var model = new byte[Math.Min(length, MaxFileBytes)];
            var count = input.Read(recordsStart, model);
            _model = count == model.Length ? model : model[..count];
        }

        return Divergence.Find(input, recordsStart, _model);
    }

    /// <summary>Notes what a file that still holds the source has shown, so that it is not read again.</summary>
    public void NoteDivergence(KnownSource source, Divergence? divergence)
    {
        if (_members.GetValueOrDefault(source.Id) is { } member && member.Digest.Length == source.Length)
        {
            member.Divergence = divergence;
        }
    }

    /// <summary>The sources that the file may be a version of. Null if the file must be surveyed, or surveyed again.</summary>
    public List<long>? Narrow(FileComparison file)
    {
        if (file.Survey is not { } survey || survey.Crowd != this)
        {
            return null;
        }

        List<long> left = [.. _unsettled.Keys];
        foreach (var (length, byHash) in _byLength)
        {
            if (length > survey.Digest.Length)
            {
                AddLonger(byHash, survey, left);
            }
            else if (file.HashAt(length) is { } hash)
            {
                left.AddRange(byHash.GetValueOrDefault(hash)?.Select(member => member.SourceId) ?? []);
            }
            else
            {
                return null;
            }
        }

        return left;
    }

    private static void AddLonger(Dictionary<Guid, List<Member>> byHash, Survey survey, List<long> left)
    {
        foreach (var members in byHash.Values)
        {
            foreach (var member in members)
            {
                if (member.Divergence?.Excludes(survey.Divergence) != true && !member.Digest.DiffersFrom(survey.Digest))
                {
                    left.Add(member.SourceId);
                }
            }
        }
    }

    private void Add(Member member)
    {
        _members[member.SourceId] = member;
        _byLength.TryAdd(member.Digest.Length, []);
        var byHash = _byLength[member.Digest.Length];
        byHash.TryAdd(member.Digest.Hash, []);
        byHash[member.Digest.Hash].Add(member);
    }

    private sealed class Member(long sourceId, ContentDigest digest)
    {
        public long SourceId => sourceId;

        public ContentDigest Digest => digest;

        public Divergence? Divergence { get; set; }
    }
}
