using Ingest.Parsers.Inputs;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Hashing;

namespace Ingest.Sources.Files.Comparing;

/// <summary>
/// Compares one input with any number of sources, in one pass that stops as soon as all of them are settled.
/// </summary>
internal sealed class ContentComparer(IInputBytes input, long recordsStart)
{
    private readonly Dictionary<long, Guid> _hashAt = [];
    private ContentHasher _hasher = new();
    private ContentDigest _furthest = ContentDigest.Empty;

    /// <summary>The input's length after its header, once reading has come to its end.</summary>
    public long? Length { get; private set; }

    public Guid? HashAt(long length) => _hashAt.TryGetValue(length, out var hash) ? hash : null;

    /// <summary>
    /// Takes the input to start with the source's records if the last of them are there, without reading the rest.
    /// </summary>
    public void SkipOver(ContentDigest known)
    {
        if (known.Length > _furthest.Length && ContentHasher.Resume(known, input, recordsStart) is { } resumed)
        {
            _hasher = resumed;
            NoteHash();
        }
    }

    /// <summary>
    /// Null if the answer needs <see cref="Read"/> first. It does no reading itself, so it may run under a lock.
    /// </summary>
    public Likeness? Compare(KnownSource source)
    {
        var known = ContentDigest.Of(source);
        var end = known.Length + source.Ending.Length;
        var hasOtherHash = HashAt(known.Length) is { } own && own != known.Hash;
        if (hasOtherHash || !ContentDigest.MarksAgree(_furthest.Marks.Span, known.Marks.Span))
        {
            return Likeness.Different;
        }

        if (Length is { } length && length < known.Length)
        {
            return EarlierEnds.Contains(source.EarlierEnds, length, _hashAt[length])
                ? Likeness.Shorter
                : Likeness.Undecided;
        }

        if (HashAt(known.Length) is null)
        {
            return null;
        }

        if (Length < end)
        {
            return Likeness.CutEnding;
        }

        var knowsWhatFollows = Length is not null || _furthest.Length > end;
        if (!knowsWhatFollows || HashAt(end) is not { } hash)
        {
            return null;
        }

        var hasSameEnding = hash == (source.Ending.Hash ?? known.Hash);
        if (Length == end)
        {
            return hasSameEnding ? Likeness.Same : Likeness.OtherEnding;
        }

        return hasSameEnding ? Likeness.Longer : Likeness.LongerEnding;
    }

    /// <summary>Reads until <see cref="Compare"/> has an answer for each source.</summary>
    /// <param name="alsoAt">A further length to note the hash at, if reading gets that far.</param>
    public void Read(IEnumerable<KnownSource> sources, CancellationToken cancellation, long? alsoAt = null)
    {
        List<KnownSource> undecided = [.. sources.Where(source => Compare(source) is null)];
        var stops = new SortedSet<long>(undecided.SelectMany(StopsOf));
        if (alsoAt is { } extra)
        {
            stops.Add(extra);
        }

        stops.RemoveWhere(_hashAt.ContainsKey);
        if (stops.Count > 0 && stops.Min < _hasher.Length)
        {
            _hasher = new ContentHasher();
        }

        while (undecided.Count > 0 && stops.Count > 0)
        {
            cancellation.ThrowIfCancellationRequested();
            var marksBefore = _hasher.Marks.Length;
            var stop = Math.Min(stops.Min, _hasher.Length + ContentHasher.BlockBytes);
            var hasEnded = !_hasher.ReadUpTo(stop, input, recordsStart);
            if (hasEnded)
            {
                Length = _hasher.Length;
                NoteHash();
                return;
            }

            var isAtStop = stops.Remove(_hasher.Length);
            if (isAtStop || _hasher.Marks.Length > marksBefore)
            {
                NoteHash();
                undecided.RemoveAll(source => Compare(source) is not null);
            }
        }
    }

    /// <summary>Reads the whole input, and notes its hash at each of the lengths that it has.</summary>
    public ContentDigest ReadAll(IEnumerable<long> lengths, CancellationToken cancellation)
    {
        _hasher = new ContentHasher();
        foreach (var stop in lengths.Order().Append(long.MaxValue))
        {
            cancellation.ThrowIfCancellationRequested();
            var hasEnded = !_hasher.ReadUpTo(stop, input, recordsStart);
            _hashAt[_hasher.Length] = _hasher.Hash;
            if (hasEnded)
            {
                break;
            }
        }

        Length = _hasher.Length;
        NoteHash();
        return _hasher.ToDigest();
    }

    /// <summary>The byte after a source's end tells the same file from a longer one.</summary>
    private static long[] StopsOf(KnownSource source) =>
        [source.Length, source.Length + source.Ending.Length, source.Length + source.Ending.Length + 1];

    private void NoteHash()
    {
        var digest = _hasher.ToDigest();
        _hashAt[digest.Length] = digest.Hash;
        if (digest.Length > _furthest.Length)
        {
            _furthest = digest;
        }
    }
}
